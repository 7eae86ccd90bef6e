import type { Value } from "../events/log-event.js";
import { instantOf } from "../time/periods.js";
import type { Zone } from "../time/zone.js";
import { AMBIGUOUS, OFFSETS } from "./zone-names.js";

const ZONE_NAME = `(?:${[...OFFSETS.keys(), ...AMBIGUOUS].join("|")})`;

export const CLOCK = String.raw`\d\d:\d\d:\d\d(?:[.,]\d{1,9})?(?: [AP]M\b)?`;

/** A date and a time of day, as ISO 8601 and its looser cousins have them. */
export const DATE_TIME = String.raw`\d{4}[-/]\d\d[-/]\d\d[T ]${CLOCK}(?:Z| ?[+-]\d\d(?::?\d\d)?(?!\d))?(?: ${ZONE_NAME}\b)?`;

const PARTS =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ](\d\d)(:\d\d(?::\d\d)?)(?:[.,](\d+))?(?: ([AP])M\b)?)? ?(?:([+-]\d\d):?(\d\d)?)? ?([A-Z]{1,4})?$/;

/** The unit of a count since the epoch shows in its size: from 2001 to 2286, no two overlap. */
const UNITS: readonly (readonly [from: number, below: number, inMilliseconds: number])[] = [
  [1e11, 1e13, 1],
  [1e9, 1e10, 1e3],
  [1e15, 1e16, 1e-3],
  [1e18, 1e19, 1e-6],
];

/** The last time that was read, less its fraction. */
let lastSecond = { text: "-", time: NaN };

/** The instant that a value plausibly states. One with no offset is the zone's wall time. */
export function readTime(value: Value, zone: Zone): number | undefined {
  if (typeof value === "number") return fromCount(value);
  if (typeof value === "bigint") return fromCount(Number(value));
  if (typeof value !== "string" || value.length > 40) return undefined;
  if (value.length !== 24 || value[19] !== "." || value[23] !== "Z") return fromText(value, zone);

  // The commonest form by far. Neighbouring lines mostly share their second.
  const text = value.slice(0, 19);
  if (text !== lastSecond.text) lastSecond = { text, time: fromText(`${text}Z`, zone) ?? NaN };
  const time = lastSecond.time + digitAt(value, 20) * 100 + digitAt(value, 21) * 10 + digitAt(value, 22);
  return Number.isNaN(time) ? undefined : time;
}

function digitAt(text: string, index: number): number {
  const digit = text.charCodeAt(index) - 0x30;
  return digit >= 0 && digit <= 9 ? digit : NaN;
}

function fromCount(count: number): number | undefined {
  for (const [from, below, unit] of UNITS)
    if (count >= from && count < below) return unit === 1 ? count : Math.round(count * unit * 1000) / 1000;
  return undefined;
}

function fromText(text: string, zone: Zone): number | undefined {
  if (/^\d+(\.\d+)?$/.test(text)) return fromCount(Number(text));
  const [, year, month, day, hour = "00", rest = ":00", fraction = "0", half, hours, minutes = "00", name] =
    PARTS.exec(text) ?? [];
  // `Date.parse` takes 30 February for a day in March.
  if (year === undefined || Date.UTC(+year, +month! - 1, +day!) >= Date.UTC(+year, +month!, 1)) return undefined;
  const clock = half ? String((+hour % 12) + (half === "P" ? 12 : 0)).padStart(2, "0") + rest : hour + rest;
  const stated = Date.parse(`${year}-${month}-${day}T${clock}${hours ? `${hours}:${minutes}` : "Z"}`);
  if (Number.isNaN(stated)) return undefined;
  const time = hours || name === "Z" ? stated : name ? stated - (OFFSETS.get(name) ?? NaN) : fromWall(stated, zone);
  return Number.isNaN(time) ? undefined : time + Number(fraction.padEnd(6, "0").slice(0, 6)) / 1000;
}

const QUARTER_HOUR = 900_000;
let lastOffset = { zone: undefined as Zone | undefined, quarter: NaN, offset: 0 };

/** Asking the zone takes microseconds, so the answer is kept for a quarter of an hour of wall time. */
function fromWall(wall: number, zone: Zone): number {
  const quarter = Math.floor(wall / QUARTER_HOUR);
  if (lastOffset.zone !== zone || lastOffset.quarter !== quarter)
    lastOffset = { zone, quarter, offset: wall - instantOf(wall, zone) };
  return wall - lastOffset.offset;
}
