import type { LogEvent } from "../events/log-event.js";

/**
 * Makes an event for a test. By default it is at info and time 0, and its message is the name of its level.
 *
 * @example logEvent({ level: "warn", fields: { ms: 912 } })
 */
export function logEvent(parts: Partial<LogEvent> = {}): LogEvent {
  const level = parts.level ?? "info";
  return { time: 0, level, logger: "", message: level, fields: {}, ...parts };
}
