import { Observable } from "rxjs";
import { afterRealDelay, realNow } from "../runtime/real-timers.js";
import { shared } from "../runtime/shared.js";
import { atExit, exit } from "../lifecycle/exit.js";
import type { Diagnostic } from "./diagnostic.js";
import { printDiagnostic } from "./print-diagnostic.js";
import { runExclusive } from "../lifecycle/dispatcher.js";
import { Relay } from "../runtime/relay.js";

/** Drops are summed, and told at most this often. */
const DROP_REPORT_INTERVAL = 100;

const state = shared("diagnostics", () => ({
  subject: new Relay<Diagnostic>(),
  drops: new Map<string, number>(),
  lastTold: -Infinity,
  cancelReport: undefined as (() => void) | undefined,
  emitting: false,
}));

/**
 * A full stack may have no room even to report a loss, so it is noted here, by a plain assignment, and told later.
 * While it is `suspected`, a call first checks that there is room.
 */
export const stackOverflow = shared("cramped", () => ({ suspected: false, lost: 0 }));

/**
 * What the pipelines could not do: events that were dropped, and writes or callbacks that failed.
 * While nobody subscribes, the same is printed to stderr.
 *
 * @example diagnostics$.subscribe((diagnostic) => metrics.increment(`log.${diagnostic.kind}`))
 */
export const diagnostics$: Observable<Diagnostic> = new Observable((subscriber) => state.subject.subscribe(subscriber));

export function reportFailure(source: string, error: unknown): void {
  stackOverflow.suspected = true;
  emit({ kind: "failed", source, error });
}

const dropWatchers = shared("drop watchers", () => new Set<(source: string) => void>());

/** Tells of each drop as it happens, until the returned function is called. */
export function watchDrops(watcher: (source: string) => void): () => void {
  dropWatchers.add(watcher);
  return () => void dropWatchers.delete(watcher);
}

export function reportDropped(source: string, count: number): void {
  if (count <= 0) return;
  for (const watcher of dropWatchers) watcher(source);
  state.drops.set(source, (state.drops.get(source) ?? 0) + count);
  if (!state.cancelReport) {
    const wait = state.lastTold + DROP_REPORT_INTERVAL - realNow();
    const cancelTimer = wait > 0 ? afterRealDelay(wait, emitDropCounts) : void Promise.resolve().then(emitDropCounts);
    const cancelAtExit = atExit("report", emitDropCounts);
    state.cancelReport = () => {
      cancelTimer?.();
      cancelAtExit();
    };
  }
  if (exit.drained) emitDropCounts();
}

/** A failure, and the events that it cost. */
export function reportLoss(source: string, error: unknown, count: number): void {
  reportFailure(source, error);
  reportDropped(source, count);
}

/** Tells of the drops that have been counted but not yet told. */
export function emitDropCounts(): void {
  if (stackOverflow.lost > 0) {
    const { lost } = stackOverflow;
    stackOverflow.lost = 0;
    reportLoss("logger", new RangeError("the call stack was too full to log"), lost);
  }
  if (state.drops.size === 0) return;
  state.cancelReport?.();
  state.cancelReport = undefined;
  state.lastTold = realNow();
  const drops = [...state.drops];
  state.drops.clear();
  for (const [source, count] of drops) emit({ kind: "dropped", source, count });
}

function emit(diagnostic: Diagnostic): void {
  // A fault that arises while a subscriber is hearing of another is printed, or the two could chase each other.
  if (state.emitting) return printDiagnostic(diagnostic);
  state.emitting = true;
  try {
    runExclusive(() => (state.subject.observed ? state.subject.next(diagnostic) : printDiagnostic(diagnostic)));
  } finally {
    state.emitting = false;
  }
}
