import { nodeProcess } from "../runtime/builtin.js";
import { shared } from "../runtime/shared.js";
import { finishDispatch } from "./dispatcher.js";

/** The phases of an exit, in order. */
const PHASES = ["drain", "report", "summary"] as const;

type Phase = (typeof PHASES)[number];

export const exit = shared("exit 2", () => ({
  /** Whether the process is about to end, so that no timer will fire and no I/O will complete. */
  begun: false,
  /** Whether the last drain is over, so that a later event must be written or counted at once. */
  drained: false,
  tasks: new Map<() => void, Phase>(),
  listener: runExitTasks,
}));

/**
 * Runs a task when the process exits, and returns a function that cancels it. With `first`, it runs before the tasks of
 * its phase that were registered earlier. All tasks share one `exit` listener.
 */
export function atExit(phase: Phase, task: () => void, { first = false } = {}): () => void {
  // A key of its own, so that one function can be registered twice.
  const entry = (): void => task();
  if (exit.tasks.size === 0) {
    // Node never calls a listener that is added during the exit.
    if ((nodeProcess as { _exiting?: boolean } | undefined)?._exiting) exit.begun = exit.drained = true;
    else nodeProcess?.on("exit", exit.listener);
  }
  const later = first && !exit.begun ? [...exit.tasks] : [];
  exit.tasks.set(entry, phase);
  for (const [other, itsPhase] of later) {
    exit.tasks.delete(other);
    exit.tasks.set(other, itsPhase);
  }
  return () => {
    if (exit.tasks.delete(entry) && exit.tasks.size === 0) nodeProcess?.off("exit", exit.listener);
  };
}

/**
 * Runs the exit tasks, and then `end`, which ends the process without an `exit` event, as a signal does.
 * A process that survives `end` logs on as before.
 */
export function exitBy(end: () => void): void {
  runExitTasks();
  end();
  exit.begun = exit.drained = false;
}

function runExitTasks(): void {
  exit.begun = true;
  finishDispatch();
  for (const phase of PHASES) {
    for (const [task, itsPhase] of exit.tasks) if (itsPhase === phase) task();
    exit.drained = true;
  }
}
