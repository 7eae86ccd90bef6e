import { from, type ObservableInput, type OperatorFunction } from "rxjs";
import { countOf } from "../src/events/measure.js";
import { operate } from "../src/lifecycle/operate.js";
import type { Size } from "../src/options/quantities.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aCount, aFunction, aName, anInteger, oneOf } from "../src/options/rule.js";
import { BOUND_RULES, DROP_POLICIES, type DropPolicy } from "../src/queue/bounds.js";
import { Queue } from "../src/queue/queue.js";
import { asObservable, isPromiseLike } from "../src/runtime/async-result.js";

export interface BackpressureOptions {
  /** How many events may wait, not counting those being consumed. An array counts as its length. 10,000 by default. */
  readonly capacity?: number;
  /** How much memory they may take, by an estimate. An eighth of the heap's limit by default, or 64 MB if that is unknown. */
  readonly maxBytes?: Size;
  /** What happens when they do not fit. `"drop-oldest"` by default. Drops are counted on `diagnostics$`. */
  readonly overflow?: DropPolicy | "error";
  /** How many calls of `consume` may run at once. One by default, which keeps the order. */
  readonly concurrency?: number;
  /** The `source` of its diagnostics. */
  readonly name?: string;
}

const RULES = {
  ...BOUND_RULES,
  capacity: anInteger(0),
  overflow: oneOf([...DROP_POLICIES, "error"]),
  concurrency: aCount,
  name: aName,
};

/**
 * `concatMap` with a bounded queue. A failed `consume` is reported and the next one runs, and `flush` waits for it.
 *
 *     source                                  -abcd-------|
 *     consume                                  ---(x|)
 *     backpressure(consume, { capacity: 1 })  ----a--d----|
 *
 * @example log$.pipe(backpressure((event) => table.insert(event), { capacity: 1000, overflow: "drop-least-severe" }))
 */
export function backpressure<T, R = never>(
  consume: (item: T) => ObservableInput<R> | void,
  options: BackpressureOptions = {},
): OperatorFunction<T, R> {
  readValue("backpressure", "consume", consume, aFunction());
  const {
    capacity = 10_000,
    maxBytes,
    overflow = "drop-oldest",
    concurrency = 1,
    name = "backpressure",
  } = readOptions("backpressure", options, RULES);

  const settings = { capacity, maxBytes, concurrency, overflow: overflow === "error" ? "drop-newest" : overflow };

  return operate<T, R>(
    name,
    (frame, output) => {
      const queue = new Queue<T>(frame, settings, ([item], job) => {
        const emit = (value: R): void => job.work.run(() => output.next(value));
        const result = consume(item as T);
        job.follow(isIterable(result) ? from(result) : result, (value) => emit(value as R));
      });
      frame.keepsProcessAlive = false;
      return {
        next(item) {
          if (queue.push(item) || overflow !== "error") return;
          const limit = queue.count + countOf(item) > capacity ? `${capacity} events` : "maxBytes of events";
          output.error(new Error(`${name}: more than ${limit} are waiting`));
        },
        teardown: () => queue.faults.lost(queue.discard({ letJobsFinish: true })),
      };
    },
    { durable: true },
  );
}

/** An array, a generator or a Node stream, whose values are emitted as an Observable's are. */
function isIterable(result: unknown): result is Iterable<unknown> | AsyncIterable<unknown> {
  if (typeof result !== "object" || result === null || isPromiseLike(result) || asObservable(result)) return false;
  return Symbol.asyncIterator in result || Symbol.iterator in result;
}
