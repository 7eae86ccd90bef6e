import { isObservable, type MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../src/events/log-event.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction } from "../src/options/rule.js";
import { isPromiseLike } from "../src/runtime/async-result.js";
import { forEachEvent, SKIP } from "./stateless/stateless.js";

/**
 * `filter` for logs. If `test` throws, that is reported, the event is counted as dropped, and the pipeline goes on.
 * Behind `batch` it is called for each event of the array. A level operator behind it still stops a call at the logger.
 *
 *     source              -a-b-c-|
 *     filterEvents(test)  -a---c-|
 *
 * @example log$.pipe(filterEvents((event) => event.fields.path !== "/health"), toConsole())
 */
export function filterEvents<T extends Acceptable = LogEvent>(
  test: (event: LogEvent) => unknown,
): MonoTypeOperatorFunction<T> {
  readValue("filterEvents", "test", test, aFunction());
  return forEachEvent<T, LogEvent>("filterEvents", (event) => {
    const passes = test(event);
    if (isPromiseLike(passes) || isObservable(passes))
      throw new TypeError("test must answer at once, but returned a promise or an Observable");
    return passes ? event : SKIP;
  });
}
