import { requestLives } from "#request-lives";
import { asyncScheduler, type SchedulerLike } from "rxjs";
import { detached } from "../../src/runtime/detached.js";
import { afterRealDelay, MAX_DELAY } from "../../src/runtime/real-timers.js";
import { unrefAction } from "../../src/runtime/rxjs-internals.js";

/**
 * Runs a task after a delay, and returns a function that cancels it. This is `unrefScheduler.schedule` for whichever
 * scheduler the user has chosen, for delays of any length, and for a Worker, whose timers end with their request.
 */
export function schedule(scheduler: SchedulerLike, delay: number, task: () => void): () => void {
  if (requestLives && scheduler === asyncScheduler) return afterRealDelay(delay, task);
  let cancelRest: (() => void) | undefined;
  const run = (): void => {
    if (delay > MAX_DELAY) cancelRest = schedule(scheduler, delay - MAX_DELAY, task);
    else task();
  };
  const action = detached(() => scheduler.schedule(run, Math.min(delay, MAX_DELAY)));
  unrefAction(action);
  return () => {
    action.unsubscribe();
    cancelRest?.();
  };
}
