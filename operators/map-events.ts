import type { MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent, MappedEvent } from "../src/events/log-event.js";
import { operate } from "../src/lifecycle/operate.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction } from "../src/options/rule.js";
import { isPromiseLike } from "../src/runtime/async-result.js";
import { applyStep, stepForEachEvent } from "./stateless/stateless.js";

const NAME = "mapEvents";

/**
 * `map` for logs. If `change` throws, that is reported, the event is counted as dropped, and the pipeline goes on.
 * Behind `batch` it is called for each event of the array. It may change a level, so a level operator behind it
 * cannot stop a call at the logger.
 *
 *     source             -a-b-|
 *     mapEvents(change)  -A-B-|
 *
 * @example log$.pipe(mapEvents((event) => (event.logger === "vendor" ? { ...event, level: "debug" } : event)))
 */
export function mapEvents<T extends Acceptable = LogEvent>(
  change: (event: LogEvent) => MappedEvent,
): MonoTypeOperatorFunction<T> {
  readValue(NAME, "change", change, aFunction());
  const step = stepForEachEvent<T, MappedEvent>(NAME, (event) => {
    const changed = change(event as LogEvent);
    if (changed === undefined || changed === null)
      throw new TypeError("change must return an event, but returned nothing");
    if (isPromiseLike(changed)) throw new TypeError("change must return an event, but returned a promise");
    return changed;
  });
  return operate<T, T>(NAME, applyStep(step));
}
