import { requestLives } from "#request-lives";
import { emitDropCounts } from "../diagnostics/diagnostics.js";
import { nodeProcess } from "../runtime/builtin.js";
import { afterRealDelay, realNow } from "../runtime/real-timers.js";
import type { Feeders } from "../runtime/rxjs-internals.js";
import { shared } from "../runtime/shared.js";
import { atExit, exit } from "./exit.js";
import type { Origin, Pipeline } from "./pipeline.js";

/** What waits in one queue or spool. */
export interface BufferStatus {
  readonly waiting: number;
  readonly bytes: number;
  readonly failingSince: number | undefined;
}

/** A subscribed sink, or an operator that may have buffered events, as a flush and the exit see it. */
export interface Member {
  readonly name: string;
  readonly pipeline: Pipeline;
  readonly origin: Origin | undefined;
  /** The subscribers upstream of it. */
  readonly stages: Feeders;
  /** Whether its work keeps a process alive that has nothing else to do. */
  readonly lingers: boolean;
  /** Whether it is a sink or a `fanOut`. A member from release 2 does not say. */
  readonly writes?: boolean;
  /** The oldest era among the events that it has been given since its buffers were last flushed. */
  readonly since: number;
  /** The era in which its source ended, or Infinity. */
  readonly endedIn: number;
  /** When it last delivered events that have no other place to wait than memory. */
  readonly progressedAt?: number;
  /** For a sink, the state of each of its queues. */
  statuses?(): BufferStatus[];
  /** Stops waiting for the events that are safe on disk. */
  leaveSavedEvents?(): void;
  /** Whether it still has work from this era or an earlier one. */
  owes(era: number): boolean;
  /** Flushes its buffers. */
  release(): void;
  /** Waits synchronously for its work, where that is possible. */
  block(): void;
  /** Tells it that the program has nothing else left to do. */
  windDown(): void;
  /** Writes what can be written synchronously, and counts the rest as dropped. */
  abandon(): void;
}

export type Scope = (member: Member) => boolean;

const EVERYTHING: Scope = () => true;
const ANY_ERA = Number.MAX_SAFE_INTEGER;

/** How long the natural end of a program waits, in all, for events that are on their way. */
export const END_DEADLINE = 5000;

/** What is left for the lines of `beforeExit` listeners, after a drain that took all the time. */
const LEAST_PATIENCE = 100;

/** Members that feed each other in a ring never run empty, and a `retry` may never stop. So draining ends after this many rounds. */
const MAX_ROUNDS = 100;

const registry = shared("registry", () => ({
  members: new Set<Member>(),
  stopListening: undefined as (() => void) | undefined,
  /** What is left of `END_DEADLINE`. */
  patience: END_DEADLINE,
}));

/** The callers of `waitUntil`. */
const sleepers = shared("sleepers", () => new Set<() => void>());

export function register(member: Member): void {
  registry.stopListening ??= listenForProgramEnd();
  registry.members.add(member);
}

export function unregister(member: Member): void {
  // During the exit, listening anew for the next member would run the exit's task again, perhaps for ever.
  if (registry.members.delete(member) && registry.members.size === 0 && !exit.begun) {
    registry.stopListening?.();
    registry.stopListening = undefined;
  }
  emitDropCounts();
  noteProgress();
}

/** Upstream members come first. They were registered last, because RxJS subscribes from the far end of a pipe. */
export function membersIn(scope = EVERYTHING): Member[] {
  return [...registry.members].filter(scope).reverse();
}

/** Flushes the buffers of all members, until none has more to pass on. */
export function flushAll(scope = EVERYTHING): void {
  for (const member of membersIn(scope)) member.release();
  flushUpTo(ANY_ERA, scope);
}

/** The same, for only the members that have been given an event from this era or an earlier one. */
export function flushUpTo(era: number, scope = EVERYTHING): void {
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const due = membersIn((member) => member.since <= era && scope(member));
    if (due.length === 0) return;
    for (const member of due) member.release();
  }
}

/** Writes as much as can be written without the event loop, as before a crash. */
export function drainSynchronously(): void {
  flushAll();
  for (const member of membersIn()) member.block();
}

export function isAnyWorkOpen(scope = EVERYTHING): boolean {
  return membersIn(scope).some((member) => member.owes(ANY_ERA));
}

/** Has every `waitUntil` check its condition again, because some work has ended. */
export function noteProgress(): void {
  if (sleepers.size === 0) return;
  for (const wake of sleepers) wake();
  sleepers.clear();
}

/** Keeps the process alive until a condition holds. Resolves with false if the time is up first. */
export async function waitUntil(condition: () => boolean, timeout: number): Promise<boolean> {
  if (condition()) return true;
  let hasExpired = false;
  const expire = (): void => {
    hasExpired = true;
    noteProgress();
  };
  const cancelTimer = afterRealDelay(timeout, expire, { keepAlive: true });
  const stopReviving = requestLives?.keepReviving();
  try {
    while (!hasExpired) {
      await new Promise<void>((resolve) => sleepers.add(resolve));
      if (condition()) return true;
    }
    return false;
  } finally {
    cancelTimer();
    stopReviving?.();
  }
}

/** Writes what can be written synchronously, and counts the rest as dropped. */
export function abandonAll(): void {
  // A sink that is abandoned may pass on an error, at which `retry` subscribes new sinks and gives them kept events.
  const abandoned = new Set<Member>();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    flushAll();
    for (const member of membersIn()) {
      abandoned.add(member);
      member.abandon();
    }
    if (membersIn().every((member) => abandoned.has(member))) break;
  }
  emitDropCounts();
}

function listenForProgramEnd(): () => void {
  const cancel = atExit("drain", abandonAll);
  nodeProcess?.on("beforeExit", drainAtNaturalEnd);
  return () => {
    cancel();
    nodeProcess?.off("beforeExit", drainAtNaturalEnd);
  };
}

/**
 * The program has run out of work. This gives the events that are still on their way a bounded time to arrive. Events
 * that would be lost get that time anew with each batch that their receiver takes.
 */
async function drainAtNaturalEnd(): Promise<void> {
  if (registry.patience <= 0) return;
  const started = realNow();
  const isDrained = (): boolean => {
    flushUpTo(ANY_ERA);
    return !isAnyWorkOpen(({ lingers }) => lingers);
  };
  flushAll();
  if (isDrained()) return;
  for (const member of membersIn()) member.windDown();
  const timeLeft = (): number => {
    const busy = membersIn((member) => member.owes(ANY_ERA));
    const deadlines = busy.map(({ progressedAt = -Infinity }) => progressedAt + END_DEADLINE);
    return Math.max(started + registry.patience, ...deadlines) - realNow();
  };
  let inTime = false;
  while (!inTime && timeLeft() > 0) inTime = await waitUntil(isDrained, timeLeft());
  registry.patience = inTime ? Math.max(registry.patience - (realNow() - started), LEAST_PATIENCE) : 0;
  if (!inTime) abandonAll();
}
