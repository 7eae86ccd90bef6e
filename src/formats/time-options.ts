import type { Rule } from "../options/rule.js";
import { aTimePattern, parseTime, type TimePart } from "../time/strftime.js";
import { aZone, UTC, type Zone } from "../time/zone.js";

export interface TimeOptions {
  /** `"iso"`, `"epoch"` for milliseconds since 1970, or strftime flags such as `"%F %T.%L"`. */
  readonly time?: "iso" | "epoch" | (string & {});
  /** `"UTC"`, `"local"` or a name such as `"Europe/Paris"`. */
  readonly timeZone?: string;
}

/** How a time is to be written. */
export type TimeLayout = "iso" | "epoch" | readonly TimePart[];

export const TIME_LAYOUTS = '"iso", "epoch" or strftime flags such as "%F %T.%L"';

/** The letters of Moment, date-fns and Java, which would be printed as they are. */
const OTHER_GRAMMAR = /YY|yy|MM[-/.](?:DD|dd)|(?:HH|hh):mm|mm:ss/;

/** Why a text would print no time, or a wrong one, as strftime flags. */
export function faultOfTimeLayout(text: string): string | undefined {
  if (OTHER_GRAMMAR.test(text)) return 'For "YYYY-MM-DD HH:mm:ss.SSS", write "%Y-%m-%d %H:%M:%S.%L"';
  return text === "" || text.includes("%") ? undefined : "It has no flag, so it would print no time";
}

const aTimeLayout: Rule<TimeLayout> = {
  form: "text",
  allowed: TIME_LAYOUTS,
  why: (value) => (typeof value === "string" ? faultOfTimeLayout(value) : undefined),
  read(value) {
    if (value === "iso" || value === "epoch") return value;
    return typeof value === "string" && !faultOfTimeLayout(value) ? aTimePattern.read(value) : undefined;
  },
};

export const TIME_RULES = { time: aTimeLayout, timeZone: aZone };

export function partsOfTime(layout: TimeLayout, zone: Zone): readonly TimePart[] {
  if (layout === "iso") return parseTime(zone === UTC ? "%FT%T.%LZ" : "%FT%T.%L%:z");
  return layout === "epoch" ? parseTime("%s%L") : layout;
}

/** Whether a layout prints more sub-second digits than `Date.now` has. */
export function showsMicroseconds(layout: TimeLayout): boolean {
  return typeof layout !== "string" && layout.some((part) => typeof part === "number" && part > 3);
}
