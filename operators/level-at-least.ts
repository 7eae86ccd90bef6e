import { filter, type MonoTypeOperatorFunction } from "rxjs";
import { aLevel, type LevelName } from "../src/events/level.js";
import type { LogEvent, Loggable } from "../src/events/log-event.js";
import { severityOf } from "../src/events/measure.js";
import { gateOf } from "../src/loggers/level-gate.js";
import { readValue } from "../src/options/read-options.js";

/**
 * Passes the events of a level and above. Standing first after a logger's stream, it hands its threshold to the
 * logger, so that a call below it makes no event at all.
 *
 *     source                -d-i-w-e-|
 *     levelAtLeast("warn")  -----w-e-|
 *
 * @example log$.pipe(levelAtLeast("warn"), toFile("warnings.log"))
 */
export function levelAtLeast<T extends Loggable = LogEvent>(level: LevelName): MonoTypeOperatorFunction<T> {
  const threshold = readValue("levelAtLeast", "level", level, aLevel);
  return (source) => gateOf(source)?.(threshold) ?? source.pipe(filter((item) => severityOf(item) >= threshold));
}
