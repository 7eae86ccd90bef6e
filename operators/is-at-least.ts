import { aLevel, type CheckedLevel } from "../src/events/level.js";
import type { LogEvent } from "../src/events/log-event.js";
import { severityOf } from "../src/events/measure.js";
import { readValue } from "../src/options/read-options.js";

/**
 * Whether an event has a level or a more severe one. `event.level >= "warn"` would compare the names alphabetically.
 *
 * @example log$.pipe(filterEvents((event) => isAtLeast(event, "warn") || event.logger === "audit"))
 */
export function isAtLeast<Name extends string>(event: Pick<LogEvent, "level">, level: CheckedLevel<Name>): boolean {
  return severityOf(event) >= readValue("isAtLeast", "level", level, aLevel);
}
