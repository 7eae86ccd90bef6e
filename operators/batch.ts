import { asyncScheduler, type OperatorFunction, type SchedulerLike } from "rxjs";
import { countOf } from "../src/events/measure.js";
import { aDuration, type Duration } from "../src/options/quantities.js";
import { readOptions } from "../src/options/read-options.js";
import { aCount, aScheduler } from "../src/options/rule.js";
import { createOperator } from "./create-operator.js";
import { schedule } from "./holding/schedule.js";

export interface BatchOptions {
  /** How many events fill a batch. 10,000 by default. */
  readonly size?: number;
  /** How long a batch may wait, from its first event. Without it, a batch waits until it is full or flushed. */
  readonly time?: Duration;
  readonly scheduler?: SchedulerLike;
}

/** A timer this late is taken to be lost, as one is that was set under fake timers which have since been removed. */
const TIMER_GRACE = 1000;

export const BATCH_RULES = { size: aCount, time: aDuration, scheduler: aScheduler };

/**
 * Gathers events into arrays. Unlike `bufferTime` it emits no empty array and runs no timer while idle, and `flush`
 * and the exit drain it.
 *
 *     source                       -a-b-c-------d-|
 *     batch({ size: 2, time: 4 })  ---x-----y-----(z|)    x: [a, b], y: [c], z: [d]
 *
 * @example log$.pipe(batch({ size: 500, time: "1s" }), backpressure((events) => table.insert(events)))
 */
export function batch<T>(options: BatchOptions): OperatorFunction<T, T[]> {
  const { size = 10_000, time, scheduler = asyncScheduler } = readOptions("batch", options, BATCH_RULES);
  if ((options.size ?? time) === undefined) throw new TypeError("batch: give a size, a time or both");

  return createOperator<T, T[]>("batch", ({ emit }) => {
    let held: T[] = [];
    let count = 0;
    let overdue = Infinity;
    let cancelTimer: (() => void) | undefined;

    function flush(): void {
      const items = held;
      cancelTimer?.();
      held = [];
      count = 0;
      if (items.length > 0) emit(items);
    }

    function next(item: T): void {
      held.push(item);
      count += countOf(item) || 1;
      if (count >= size) return flush();
      if (time === undefined) return;
      if (held.length === 1) {
        cancelTimer = schedule(scheduler, time, flush);
        overdue = scheduler.now() + time + TIMER_GRACE;
      } else if (scheduler.now() > overdue) {
        flush();
      }
    }

    return { next, flush };
  });
}
