import { isLoggedError } from "../events/fields.js";
import { LEVELS, rankOf } from "../events/level.js";
import type { LogEvent, Value } from "../events/log-event.js";
import { parseTime, timeFormatter } from "../time/strftime.js";
import { UTC } from "../time/zone.js";
import { ByteBuffer, constant } from "./byte-buffer.js";
import { defineFormat, type Format } from "./format.js";
import { spareKey } from "./spare-key.js";
import { requirePlain, writeJson } from "./write-json.js";
import { writeQuoted } from "./write-string.js";

const { hasOwnProperty } = Object.prototype;

const ENVELOPE = ["time", "level", "logger", "msg"];

/**
 * One JSON object a line, in which no key occurs twice.
 *
 *     {"time":"2026-03-01T09:30:00.123Z","level":"warn","logger":"app.db","msg":"slow query","ms":912}
 */
export function json(): Format {
  const timeText = timeFormatter(parseTime("%FT%T.%LZ"), UTC);
  const heads = LEVELS.map(() => ({ time: NaN, bytes: new ByteBuffer(256) }));
  const loggerKey = constant('"logger":');
  const messageKey = constant('"msg":');

  return defineFormat((out, event) => {
    const { level, logger, message, fields } = event;
    const head = heads[rankOf(level)]!;
    const time = Math.floor(event.time);
    if (time !== head.time) {
      head.bytes.assign(`{"time":"${timeText(event.time)}","level":"${level}",`);
      head.time = time;
    }
    if (typeof logger !== "string" || typeof message !== "string") throw new TypeError("not a string");
    out.append(head.bytes);
    if (logger !== "") {
      out.append(loggerKey);
      writeQuoted(out, logger);
      out.byte(0x2c);
    }
    out.append(messageKey);
    writeQuoted(out, message);
    for (const key in requirePlain(fields)) {
      const value = fields[key];
      if (value === undefined || !hasOwnProperty.call(fields, key)) continue;
      writeEntry(out, isTaken(key, value, event) ? spareKey(key, fields, ENVELOPE) : key, value);
    }
    if (event.verbosity !== undefined) writeEntry(out, "verbosity", event.verbosity);
    if (event.site !== undefined) writeEntry(out, "site", event.site);
    if (event.thread !== undefined) writeEntry(out, "thread", event.thread);
    if (event.error !== undefined) writeEntry(out, "err", event.error);
    out.byte(0x7d);
  });
}

function isTaken(key: string, value: Value, event: LogEvent): boolean {
  if (key === "err") return event.error !== undefined || !isLoggedError(value);
  if (key === "verbosity" || key === "site" || key === "thread") return event[key] !== undefined;
  return key === "time" || key === "level" || key === "logger" || key === "msg";
}

function writeEntry(out: ByteBuffer, key: string, value: Value): void {
  out.byte(0x2c);
  writeQuoted(out, key);
  out.byte(0x3a);
  writeJson(out, value);
}
