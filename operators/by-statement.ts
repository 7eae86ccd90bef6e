import type { LogEvent } from "../src/events/log-event.js";

/**
 * A `key` that is the same for the events of one log statement, whatever values went into its message.
 *
 * @example log$.pipe(firstN(1, { key: byStatement }))
 */
export function byStatement({ logger, template, message }: LogEvent): string {
  return `${logger}\0${template ?? message}`;
}
