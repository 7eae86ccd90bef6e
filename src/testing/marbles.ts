import { type Observable, Subject, takeUntil } from "rxjs";
import { type RunHelpers, TestScheduler } from "rxjs/testing";
import { LEVELS } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { isPromiseLike } from "../runtime/async-result.js";
import { mismatchError } from "./draw-marbles.js";
import { logEvent } from "./log-event.js";
import { sameValue } from "./same-value.js";

type Values<T> = Readonly<Record<string, T>>;

/** RxJS's own helpers, in whose diagrams `t d i w e f` are events of those levels unless `values` says otherwise. */
export interface MarbleHelpers extends Omit<RunHelpers, "cold" | "hot" | "expectObservable"> {
  cold<T = LogEvent>(
    diagram: string,
    values?: Values<T>,
    error?: unknown,
  ): ReturnType<typeof TestScheduler.prototype.createColdObservable<T>>;
  hot<T = LogEvent>(
    diagram: string,
    values?: Values<T>,
    error?: unknown,
  ): ReturnType<typeof TestScheduler.prototype.createHotObservable<T>>;
  expectObservable<T>(
    actual: Observable<T>,
    subscription?: string,
  ): {
    toBe(diagram: string, values?: Values<unknown>, error?: unknown): void;
    toEqual(other: Observable<unknown>): void;
  };
  /** The six events, for building expected values such as batches. */
  readonly events: Readonly<Record<"t" | "d" | "i" | "w" | "e" | "f", LogEvent>>;
}

/**
 * Runs a marble test in virtual time, in any test framework. A failure throws an error that shows both diagrams and the
 * values that differ, and has them as `expected` and `actual`. The test must be synchronous.
 *
 * @example
 * marbles(({ cold, expectObservable }) => {
 *   expectObservable(cold("-d-w-|").pipe(levelAtLeast("warn"))).toBe("---w-|");
 * });
 */
export function marbles(test: (helpers: MarbleHelpers) => void): void {
  const events = Object.fromEntries(LEVELS.map((level) => [level[0], logEvent({ level })])) as MarbleHelpers["events"];
  const names: [string, unknown][] = Object.entries(events);
  const valuesFor = <T>(diagram: string, values: Values<T> = {}): Record<string, T> => {
    names.push(...Object.entries(values));
    return {
      ...Object.fromEntries([...diagram].map((letter) => [letter, letter])),
      ...(events as object),
      ...values,
    } as Record<string, T>;
  };
  const scheduler = new TestScheduler((actual, expected) => {
    if (!sameValue(actual, expected)) throw mismatchError(actual, expected, names);
  });
  // What a diagram leaves running is ended afterwards, or a later `flush` would wait on virtual time for ever.
  const over = new Subject<void>();
  try {
    scheduler.run((helpers) => {
      const result: unknown = test({
        ...helpers,
        events,
        cold: (diagram, values, error) => helpers.cold(diagram, valuesFor(diagram, values), error),
        hot: (diagram, values, error) => helpers.hot(diagram, valuesFor(diagram, values), error),
        expectObservable(actual, subscription) {
          const expectation = helpers.expectObservable(actual.pipe(takeUntil(over)), subscription);
          return {
            toBe: (diagram, values, error) => expectation.toBe(diagram, valuesFor(diagram, values), error),
            toEqual: (other) => expectation.toEqual((other as typeof actual).pipe(takeUntil(over))),
          };
        },
      });
      if (!isPromiseLike(result)) return;
      // The rest of the test runs after virtual time has ended, and whatever it then throws says nothing new.
      result.then(undefined, () => {});
      throw new TypeError("marbles: the test must not be async, because virtual time ends when the test returns");
    });
  } finally {
    over.next();
  }
}
