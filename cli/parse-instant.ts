import { aDuration } from "../src/options/quantities.js";
import type { Rule } from "../src/options/rule.js";
import { instantOf } from "../src/time/periods.js";
import type { Zone } from "../src/time/zone.js";

const TIME = /^(\d{4}-\d\d-\d\d)(?:[t ]+(\d\d?)(:\d\d)(:\d\d(?:\.\d+)?)?)? *(z|[+-]\d\d:?\d\d)?$/i;

/** Reads a time as people type it. One without an offset is the zone's wall time, and a duration is that long ago. */
export function anInstantIn(zone: Zone): Rule<number> {
  return {
    allowed: 'a time such as 2026-03-01, "2026-03-01 09:30" or 2026-03-01T09:30:00Z, or a duration such as 15m',
    read(value) {
      const text = String(value).trim();
      const [, date, hour = "0", minute = ":00", second = "", offset] = TIME.exec(text) ?? [];
      if (date === undefined) {
        const ago = /[a-z]/i.test(text) ? aDuration.read(text.replace(/ ago$/, "")) : undefined;
        return ago === undefined ? undefined : Date.now() - ago;
      }
      const iso = `${date}T${hour.padStart(2, "0")}${minute}${second}`;
      const wall = Date.parse(`${iso}Z`);
      // `Date.parse` takes 30 February for a day in March.
      if (Number.isNaN(wall) || !new Date(wall).toISOString().startsWith(date)) return undefined;
      const instant = offset ? Date.parse(iso + offset.toUpperCase()) : instantOf(wall, zone);
      return Number.isNaN(instant) ? undefined : instant;
    },
  };
}
