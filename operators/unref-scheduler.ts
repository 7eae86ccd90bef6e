import { asyncScheduler, type SchedulerAction, type SchedulerLike, type Subscription } from "rxjs";
import { runExclusive } from "../src/lifecycle/dispatcher.js";
import { detached } from "../src/runtime/detached.js";
import { unrefAction } from "../src/runtime/rxjs-internals.js";

/**
 * A scheduler for RxJS's time operators, whose timers keep no process alive. They also run outside the caller's async
 * context and zone. Otherwise it is `asyncScheduler`, so marble tests and fake timers move it.
 *
 * @example log$.pipe(bufferTime(60_000, unrefScheduler), toFile("app.log"))
 */
export const unrefScheduler: SchedulerLike = {
  now: () => asyncScheduler.now(),

  schedule<T>(work: (this: SchedulerAction<T>, state?: T) => void, delay?: number, state?: T): Subscription {
    function run(this: SchedulerAction<T>, current?: T): void {
      // What a sink logs meanwhile waits, so no event enters an operator while its timer is halfway through emitting.
      runExclusive(() => work.call(this, current));
      // Work that has scheduled itself again may have a new timer.
      unrefAction(this);
    }
    const action = detached(() => asyncScheduler.schedule(run, delay, state));
    unrefAction(action);
    return action;
  },
};
