import { MAX_DEPTH, MAX_EVENT_SIZE } from "../capture/capture-settings.js";
import { isFields } from "../events/fields.js";
import { rankOf } from "../events/level.js";
import type { Value } from "../events/log-event.js";
import { readOptions } from "../options/read-options.js";
import { timeFormatter } from "../time/strftime.js";
import { UTC } from "../time/zone.js";
import { allFields } from "./all-fields.js";
import { defineFormat, type Format, textOf, markFormatFactory, markMicroseconds } from "./format.js";
import { LEVEL_NAME_RULES, type LevelNameOptions } from "./level-names.js";
import { partsOfTime, showsMicroseconds, TIME_RULES, type TimeOptions } from "./time-options.js";
import { requirePlain, writeJson } from "./write-json.js";
import { writeWord } from "./write-pairs.js";
import { writeText } from "./write-string.js";

export interface LogfmtOptions extends TimeOptions, LevelNameOptions {}

export const LOGFMT_RULES = { ...TIME_RULES, ...LEVEL_NAME_RULES };

/**
 * One line of `key=value` pairs, in which no key occurs twice. Nested objects get dotted keys, and arrays are JSON.
 *
 *     time=2026-03-01T09:30:00.123Z level=warn logger=app.db msg="slow query" ms=912
 */
export function logfmt(options: LogfmtOptions = {}): Format {
  const { timeZone = UTC, time = "iso", levelNames } = readOptions("logfmt", options, LOGFMT_RULES);
  const timeOf = timeFormatter(partsOfTime(time, timeZone), timeZone);

  const format = defineFormat((out, event) => {
    const { level, logger, message } = event;
    if (rankOf(level) < 0) throw new TypeError("not a level");
    const start = out.length;
    const used = new Set<string>();

    const write = (name: string, value: Value, depth = 0): void => {
      if (depth > MAX_DEPTH || out.length - start > MAX_EVENT_SIZE) throw new RangeError("not captured");
      if (value === undefined) return;
      const entries = isFields(value) ? Object.entries(requirePlain(value)) : [];
      if (entries.length > 0) return entries.forEach(([key, inner]) => write(`${name}.${key}`, inner, depth + 1));
      // logfmt has no way to quote a key.
      let key = name.slice(0, 256).replace(/[\s"=\\\p{C}]/gu, "_") || "_";
      while (used.has(key)) key = `_${key}`;
      used.add(key);
      if (out.length > start) out.byte(0x20);
      writeText(out, key);
      out.byte(0x3d);
      writeWord(out, typeof value === "object" && value !== null ? textOf((text) => writeJson(text, value)) : value);
    };

    if (!event.lacks?.includes("time")) write("time", timeOf(event.time));
    if (!event.lacks?.includes("level")) write("level", levelNames?.[level] ?? level);
    write("logger", logger || undefined);
    write("msg", message);
    used.add("logger");
    for (const [key, value] of Object.entries(allFields(event))) write(key, value);
  });
  return markMicroseconds(format, showsMicroseconds(time));
}

markFormatFactory(logfmt);
