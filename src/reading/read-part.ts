import { isFields } from "../events/fields.js";
import type { Fields, LoggedError, Site, Thread, Value } from "../events/log-event.js";
import { valueText } from "../events/value-text.js";
import { isTime } from "../time/strftime.js";
import type { Zone } from "../time/zone.js";
import type { Found } from "./found.js";
import { errorOfStack, hasFrames, readError } from "./read-error.js";
import { BY_SEVERITY, readLevel, withoutColors } from "./read-level.js";
import { readTime } from "./read-time.js";
import type { Slot } from "./record-keys.js";

/** The part of an event that a record's entry states, if its value is plausible as that. */
export function readPart(slot: Slot, key: string, value: Value, record: Fields, zone: Zone): Found[Slot] {
  switch (slot) {
    case "time":
      return readTime(value, zone) ?? (isEarlyTime(key, value, record) ? value : undefined);
    case "level":
      // journald and GELF have syslog's severities.
      if (key === "PRIORITY" || (typeof value === "number" && "short_message" in record))
        return /^[0-7]$/.test(String(value)) ? BY_SEVERITY[Number(value)] : undefined;
      return readLevel(value);
    case "logger":
    case "message":
      if (typeof value !== "string") return key === "MESSAGE" ? textOfBytes(value) : undefined;
      if (key === "MessageTemplate") return filled(value, isFields(record.Properties) ? record.Properties : {});
      return key === "@mt" ? filled(value, record) : value;
    case "error":
      return errorOf(key, value);
    case "site":
      return siteOf(key, value);
    case "thread":
      return isFields(value) && typeof value.id === "number" ? (value as Thread) : undefined;
  }
}

/** Where our envelope and pino's have the time, even a small number is one, as from a test's clock. */
function isEarlyTime(key: string, value: Value, record: Fields): value is number {
  if (key !== "time" || typeof value !== "number" || !isTime(value)) return false;
  const [first, second] = Object.keys(record);
  return first === "time"
    ? second === "level"
    : first === "level" && second === "time" && typeof record.level === "number";
}

/** journald gives a message that has a control character, such as a colour's, as a list of bytes. */
function textOfBytes(value: Value): string | undefined {
  const isByte = (item: Value): boolean => typeof item === "number" && (item & 0xff) === item;
  if (!Array.isArray(value) || !value.every(isByte)) return undefined;
  return withoutColors(new TextDecoder().decode(Uint8Array.from(value as number[])));
}

/** Serilog's message template names its properties, and doubles a brace that is text. */
function filled(template: string, record: Fields): string {
  let room = 2 ** 20;
  return template.replace(/\{\{|\}\}|\{[@$]?(\w{1,100})(?:[:,][^{}]{0,40})?\}/g, (source, name?: string) => {
    if (name === undefined) return source[0]!;
    const text = Object.hasOwn(record, name) && room > 0 ? valueText(record[name]) : source;
    room -= text.length;
    return text;
  });
}

function errorOf(key: string, value: Value): LoggedError | undefined {
  if (typeof value === "string")
    return hasFrames(value) || key === "@x" || key === "stack_trace" ? errorOfStack(value) : undefined;
  const error = readError(value);
  return key === "err" || error?.stack !== undefined ? error : undefined;
}

function siteOf(key: string, value: Value): Site | undefined {
  if (typeof value === "string") {
    // Under any other key, this may be a host and its port.
    const [, file, line] = (key === "caller" && /^(\S+\.[a-z]\w*):(\d{1,9})$/.exec(value)) || [];
    return file === undefined ? undefined : { file, line: Number(line) };
  }
  if (!isFields(value)) return undefined;
  const { func = value.function, file, line, ...rest } = value;
  const place = isFields(file) ? { file: file.name, line: file.line } : { file, line };
  if (typeof place.file !== "string" || !/^\d+$/.test(String(place.line))) return undefined;
  return { file: place.file, line: Number(place.line), ...rest, ...(typeof func === "string" && { function: func }) };
}
