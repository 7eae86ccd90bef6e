import type { MonoTypeOperatorFunction } from "rxjs";
import { KeyTable } from "../src/events/key-table.js";
import { aLevel, ERROR, INFO, type LevelName } from "../src/events/level.js";
import type { LogEvent, Loggable } from "../src/events/log-event.js";
import { severityOf } from "../src/events/measure.js";
import { Ring } from "../src/events/ring.js";
import { operate } from "../src/lifecycle/operate.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aCount } from "../src/options/rule.js";
import { KEY_RULES, keyOf, type KeyOptions, NO_KEY } from "./keys/key-options.js";

export interface BacktraceOptions<T> extends KeyOptions<T> {
  /** Events below this level are held. `"info"` by default. */
  readonly below?: LevelName;
  /** An event from this level up releases them. `"error"` by default. */
  readonly trigger?: LevelName;
}

/**
 * Holds the last `size` low-level events, and releases them only ahead of an error. It is a filter: what no error
 * calls for is passed over, also on `flush` and at the end, and is not counted as dropped.
 *
 *     source        -t-d-d-i-e-----|
 *     backtrace(2)  -------i-(dde)-|
 *
 * @example log$.pipe(backtrace(50, { key: (event) => event.fields.requestId }), toConsole())
 */
export function backtrace<T extends Loggable = LogEvent>(
  size: number,
  options: BacktraceOptions<T> = {},
): MonoTypeOperatorFunction<T> {
  readValue("backtrace", "size", size, aCount);
  const rules = { ...KEY_RULES, below: aLevel, trigger: aLevel };
  const { below = INFO, trigger = ERROR, key, maxKeys } = readOptions("backtrace", options, rules);

  return (source) =>
    operate<T, T>(source, (subscriber) => {
      const trails = new KeyTable(() => new Ring<T>(), maxKeys);
      return {
        next(event) {
          const rank = severityOf(event);
          const itsKey = rank < below || rank >= trigger ? keyOf("backtrace", key, event) : NO_KEY;
          if (itsKey === NO_KEY) return subscriber.next(event);
          if (rank >= trigger) {
            for (const each of [...(trails.take(itsKey)?.drain() ?? []), event]) subscriber.next(each);
            return;
          }
          const trail = trails.get(itsKey);
          if (trail.size === size) trail.shift();
          trail.push(event);
        },
      };
    });
}
