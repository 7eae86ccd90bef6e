import { aDuration } from "../../src/options/quantities.js";
import type { Rule } from "../../src/options/rule.js";
import { instantOf, parseTimeOfDay } from "../../src/time/periods.js";
import { aZone, DAY, type Zone } from "../../src/time/zone.js";

const TIME = /^(\d{4}-\d\d-\d\d|today|yesterday)?(?:t| +at +| *)(.*?) *(z|utc|(?:utc|gmt)?[+-][\d:]+)?$/;

/** Reads a time as people type it. One without an offset is the zone's wall time, and a duration is that long ago. */
export function anInstantIn(usualZone: Zone): Rule<number> {
  return {
    allowed: 'a time such as 2026-03-01, "2026-03-01 09:30" or 2026-03-01T09:30:00Z, or a duration such as 15m',
    why: aDuration.why!,
    read(value) {
      const text = String(value).trim().toLowerCase();
      const ago = text === "now" ? 0 : /[a-z]/.test(text) ? aDuration.read(text.replace(/ ago$/, "")) : undefined;
      if (ago !== undefined) return Date.now() - ago;
      const [, date, clock, offset] = TIME.exec(text) ?? [];
      const zone = offset ? aZone.read(offset) : usualZone;
      const time = date && !clock ? 0 : parseTimeOfDay(clock ?? "");
      const midnight = zone && midnightOf(date ?? "today", zone);
      return midnight === undefined || time === undefined ? undefined : instantOf(midnight + time, zone!);
    },
  };
}

/** As if the zone were UTC. */
function midnightOf(date: string, zone: Zone): number | undefined {
  const today = Math.floor((Date.now() + zone.offsetAt(Date.now())) / DAY) * DAY;
  if (date === "today" || date === "yesterday") return date === "today" ? today : today - DAY;
  const midnight = Date.parse(date);
  // `Date.parse` takes 30 February for a day in March.
  return Number.isNaN(midnight) || !new Date(midnight).toISOString().startsWith(date) ? undefined : midnight;
}
