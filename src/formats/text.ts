import { isLoggedError } from "../events/fields.js";
import { LEVELS, rankOf } from "../events/level.js";
import { withoutFields } from "../events/without-fields.js";
import { readOptions } from "../options/read-options.js";
import { aBoolean, aName, listOf } from "../options/rule.js";
import { parseTime } from "../time/strftime.js";
import { LOCAL } from "../time/zone.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { defineFormat, type Format, markFormatFactory, markMicroseconds } from "./format.js";
import { LEVEL_NAME_RULES, type LevelNameOptions } from "./level-names.js";
import { PLAIN, type Style } from "./palette.js";
import { partsOfTime, showsMicroseconds, TIME_RULES, type TimeOptions } from "./time-options.js";
import { writeErrors } from "./pattern/details.js";
import { writePairs } from "./write-pairs.js";
import { writeText } from "./write-string.js";
import { timeWriter } from "./write-time.js";

export interface TextOptions extends TimeOptions, LevelNameOptions {
  /** Whether a message's line breaks are kept. Its further lines are indented, so none can pass for a record. */
  readonly multiline?: boolean;
  /** The fields to leave out, such as `["requestId", "req.headers"]`. */
  readonly hide?: readonly string[];
}

export const TEXT_RULES = { ...TIME_RULES, ...LEVEL_NAME_RULES, multiline: aBoolean, hide: listOf(aName) };

/**
 * A line for people to read, in local time, in colour where the sink is a terminal, with errors indented below it.
 *
 *     2026-03-01 09:30:00.123 WARN  app.db: slow query ms=912
 */
export function text(options: TextOptions = {}): Format {
  const given = readOptions("text", options, TEXT_RULES);
  const { time = parseTime("%F %T.%L"), timeZone = LOCAL, levelNames, multiline, hide } = given;
  const writeTime = timeWriter(partsOfTime(time, timeZone), timeZone);
  const labels = LEVELS.map((level) => levelNames?.[level] ?? level.toUpperCase());
  const width = Math.max(...labels.map(({ length }) => length));
  const gaps = labels.map(({ length }) => " ".repeat(width - length + 1));

  const format = defineFormat((out, logged, palette) => {
    const event = hide ? withoutFields(logged, hide) : logged;
    const { level, logger, fields, site, thread, verbosity, lacks } = event;
    const faint = palette?.faint ?? PLAIN;
    if (!lacks?.includes("time")) {
      out.ascii(faint[0]);
      writeTime(out, event.time);
      out.ascii(faint[1]);
      out.byte(0x20);
    }
    if (!lacks?.includes("level")) {
      const rank = rankOf(level);
      writeStyled(out, labels[rank]!, palette?.levels[level] ?? PLAIN);
      out.ascii(gaps[rank]!);
    }
    if (logger !== "") {
      writeStyled(out, logger, palette?.logger ?? PLAIN);
      out.ascii(": ");
    }
    if (multiline) writeLines(out, event.message);
    else writeText(out, event.message);
    writePairs(out, fields, faint, isLoggedError);
    if (verbosity !== undefined) writeStyled(out, ` (verbosity ${verbosity})`, faint);
    if (thread !== undefined) writeStyled(out, ` (thread ${thread.name ?? thread.id})`, faint);
    if (site !== undefined) writeStyled(out, ` (${site.file}:${site.line})`, faint);
    writeErrors(out, event, palette);
  });
  return markMicroseconds(format, showsMicroseconds(time));
}

markFormatFactory(text);

function writeStyled(out: ByteBuffer, words: string, style: Style): void {
  out.ascii(style[0]);
  writeText(out, words);
  out.ascii(style[1]);
}

function writeLines(out: ByteBuffer, message: string): void {
  message.split(/\r?\n/).forEach((line, index) => {
    if (index > 0) out.ascii("\n    ");
    writeText(out, line);
  });
}
