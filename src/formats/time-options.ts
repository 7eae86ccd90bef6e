import { aTimePattern, parseTime, type TimePart } from "../time/strftime.js";
import { aZone, UTC, type Zone } from "../time/zone.js";

export interface TimeOptions {
  /** strftime flags, in place of the format's own way to write the time. */
  readonly time?: string;
  /** `"UTC"`, `"local"` or a name such as `"Europe/Paris"`. */
  readonly timeZone?: string;
}

export const TIME_RULES = { time: aTimePattern, timeZone: aZone };

/** ISO 8601, with milliseconds. */
export function isoTime(zone: Zone): TimePart[] {
  return parseTime(zone === UTC ? "%FT%T.%LZ" : "%FT%T.%L%:z");
}
