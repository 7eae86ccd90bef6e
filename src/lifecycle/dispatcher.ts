import { shared } from "../runtime/shared.js";
import type { Pipeline } from "./pipeline.js";

// The dispatcher handles one event at a time, across all loggers. An event that is logged meanwhile waits, so that
// every subscriber sees the same order and no sink is entered twice.

/** What travels with an event, also through a queue. */
export interface Stamp {
  /** How many flushes had begun when the event was logged. A flush waits for its own era and the earlier ones. */
  readonly era: number;
  /** The length of the chain that led to the event, in which each event was logged while the one before was handled. */
  readonly depth: number;
}

/** A chain is cut as a loop at this depth, or when one dispatch has led to this many events deeper than `USUAL_DEPTH`. */
const LOOP_EVENTS = 100;
const USUAL_DEPTH = 3;
const MAX_WAITING = 100_000;

export const dispatcher = shared("turn 2", () => ({
  busy: false,
  /** With `depth`, the stamp of the event or task that is being handled. */
  era: 0,
  depth: 0,
  /** The era that a newly logged event gets. */
  present: 0,
  waiting: [] as (Stamp & { readonly task: () => void })[],
  /** The index of the next task in `waiting`. */
  next: 0,
  /** How many events of this dispatch were deeper than `USUAL_DEPTH`. */
  suspects: 0,
  /** The running loops of `loopDespiteExit`. */
  unfinished: [] as (() => void)[],
  /** The tasks of `onExitDuringDispatch`. */
  watchers: new Set<() => void>(),
  /** Set by a source while it emits, to learn which pipelines its event reaches. */
  reached: undefined as Set<Pipeline> | undefined,
}));

/** Runs a task now. Events that the task logs wait until it has returned. */
export function runExclusive<T>(task: () => T, stamp: Stamp = dispatcher): T {
  const { busy, era, depth } = dispatcher;
  dispatcher.busy = true;
  dispatcher.era = stamp.era;
  dispatcher.depth = stamp.depth;
  try {
    return task();
  } finally {
    dispatcher.era = era;
    dispatcher.depth = depth;
    if (!busy) runWaitingTasks();
  }
}

/** Runs a task once every event that has been logged so far has been dispatched. */
export function afterDispatch(task: () => void): void {
  if (dispatcher.busy) dispatcher.waiting.push({ task, era: dispatcher.present, depth: dispatcher.depth });
  else runExclusive(task);
}

/** Delivers an event now, or after the one that is being handled. Returns false if it is refused as part of a loop. */
export function deliverInOrder<T>(route: { deliver(event: T): void }, event: T): boolean {
  if (dispatcher.busy) return postpone(route, event);
  dispatcher.busy = true;
  try {
    route.deliver(event);
    return true;
  } finally {
    // The usual case makes no call, because the stack may have no room for one.
    if (dispatcher.waiting.length === 0) dispatcher.busy = false;
    else runWaitingTasks();
  }
}

/** Visits each item. If a visit calls `process.exit`, the remaining items are visited during the exit. */
export function forEachDespiteExit<T>(items: readonly T[], visit: (item: T) => void): void {
  let index = 0;
  loopDespiteExit(() => {
    while (index < items.length) visit(items[index++]!);
  });
}

/** Runs a loop that goes on where it was when it is called again. If it is cut short by `process.exit`, the exit calls it again. */
export function loopDespiteExit(loop: () => void): void {
  dispatcher.unfinished.push(loop);
  try {
    loop();
  } finally {
    dispatcher.unfinished.pop();
  }
}

/** Runs a task first if the process exits in the middle of a dispatch. Returns a function that cancels this. */
export function onExitDuringDispatch(task: () => void): () => void {
  dispatcher.watchers.add(task);
  return () => dispatcher.watchers.delete(task);
}

/** Finishes a dispatch that will never resume, because the process is exiting from inside it. */
export function finishDispatch(): void {
  for (const task of dispatcher.watchers) task();
  while (dispatcher.unfinished.length > 0) dispatcher.unfinished.pop()!();
  runWaitingTasks();
}

function postpone<T>(route: { deliver(event: T): void }, event: T): boolean {
  const depth = dispatcher.depth + 1;
  const isLoop = depth > LOOP_EVENTS || (depth > USUAL_DEPTH && ++dispatcher.suspects > LOOP_EVENTS);
  if (isLoop || dispatcher.waiting.length >= MAX_WAITING) return false;
  dispatcher.waiting.push({ task: () => route.deliver(event), era: dispatcher.present, depth });
  return true;
}

function runWaitingTasks(): void {
  try {
    while (dispatcher.next < dispatcher.waiting.length) {
      const { task, era, depth } = dispatcher.waiting[dispatcher.next++]!;
      dispatcher.era = era;
      dispatcher.depth = depth;
      task();
    }
    if (dispatcher.next > 0) dispatcher.waiting.length = dispatcher.next = 0;
  } finally {
    dispatcher.era = dispatcher.present;
    dispatcher.depth = dispatcher.suspects = 0;
    dispatcher.busy = false;
  }
}
