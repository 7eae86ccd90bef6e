import type { LogEvent } from "../src/events/log-event.js";

/**
 * A `key` that is the same for the events of one log statement, whatever values filled its placeholders.
 *
 * @example log$.pipe(firstN(1, { key: byStatement }))
 */
export function byStatement(event: LogEvent): string {
  if (Array.isArray(event)) throw new TypeError("byStatement reads one event, and was given a batch");
  return `${event.logger}\0${event.template ?? event.message}`;
}
