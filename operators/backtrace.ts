import type { MonoTypeOperatorFunction } from "rxjs";
import { KeyTable } from "../src/events/key-table.js";
import { aLevel, ERROR, INFO, type LevelName } from "../src/events/level.js";
import type { Acceptable, LogEvent } from "../src/events/log-event.js";
import { Ring } from "../src/events/ring.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aCount } from "../src/options/rule.js";
import { createOperator } from "./create-operator.js";
import { severityJudge } from "./keys/batch-advice.js";
import { keptKeyReader, KEY_RULES, type KeyOptions, NO_KEY } from "./keys/key-options.js";

export interface BacktraceOptions<T> extends KeyOptions<T> {
  /** Events below this level are held. `"info"` by default. */
  readonly below?: LevelName;
  /** An event from this level up releases them. `"error"` by default. */
  readonly trigger?: LevelName;
}

export const BACKTRACE_RULES = { ...KEY_RULES, below: aLevel, trigger: aLevel };

/**
 * Holds the last `size` low-level events, and releases them only ahead of an error. It is a filter: what no error
 * calls for is passed over, also on `flush` and at the end, and is not counted as dropped.
 *
 *     source        -t-d-d-i-e-----|
 *     backtrace(2)  -------i-(dde)-|
 *
 * @example log$.pipe(backtrace(50, { key: (event) => event.fields.requestId }), toConsole())
 */
export function backtrace<T extends Acceptable = LogEvent>(
  size: number,
  options: BacktraceOptions<T> = {},
): MonoTypeOperatorFunction<T> {
  readValue("backtrace", "size", size, aCount);
  const { below = INFO, trigger = ERROR, key, maxKeys } = readOptions("backtrace", options, BACKTRACE_RULES);

  const keyOf = keptKeyReader<T>("backtrace", key);
  const fateOf = severityJudge("backtrace", (rank) => (rank >= trigger ? "trigger" : rank < below ? "hold" : "pass"));

  return createOperator<T>("backtrace", ({ emit }) => {
    const trails = new KeyTable(() => new Ring<T>(), maxKeys);
    return {
      next(event) {
        const fate = fateOf(event);
        const itsKey = fate === "pass" ? NO_KEY : keyOf(event);
        if (itsKey === NO_KEY) return emit(event);
        if (fate === "trigger") {
          for (const earlier of trails.take(itsKey)?.drain() ?? []) emit(earlier);
          return emit(event);
        }
        const trail = trails.get(itsKey);
        if (trail.size === size) trail.shift();
        trail.push(event);
      },
    };
  });
}
