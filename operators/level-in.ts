import { filter, type MonoTypeOperatorFunction } from "rxjs";
import { aLevel, type LevelName, OFF } from "../src/events/level.js";
import type { LogEvent, Loggable } from "../src/events/log-event.js";
import { severityOf } from "../src/events/measure.js";
import { gateOf } from "../src/loggers/level-gate.js";
import { readValue } from "../src/options/read-options.js";
import { listOf } from "../src/options/rule.js";

/**
 * Passes the events of some levels. Like `levelAtLeast`, it tells a logger the lowest one that it wants.
 *
 *     source                       -d-i-w-e-|
 *     levelIn(["debug", "error"])  -d-----e-|
 *
 * @example log$.pipe(levelIn(["debug"]), toFile("debug.log"))
 */
export function levelIn<T extends Loggable = LogEvent>(levels: readonly LevelName[]): MonoTypeOperatorFunction<T> {
  const ranks = readValue("levelIn", "levels", levels, listOf(aLevel));
  return (source) =>
    (gateOf(source)?.(Math.min(OFF, ...ranks)) ?? source).pipe(filter((item) => ranks.includes(severityOf(item))));
}
