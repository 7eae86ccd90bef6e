import { MAX_DEPTH } from "../../src/capture/capture-settings.js";
import { type DraftFields, assignFields } from "../../src/events/fields.js";
import { rankOf } from "../../src/events/level.js";
import type { Fields, LogEvent, Value } from "../../src/events/log-event.js";
import { defineFormat } from "../../src/formats/format.js";
import { requirePlain } from "../../src/formats/write-json.js";

/** The fields that say which trace an event belongs to: each record key, the fields that give it, and its form. */
const TRACE_FIELDS = [
  ["traceId", ["trace_id", "traceId"], /^(?!0+$)[\da-f]{32}$/i],
  ["spanId", ["span_id", "spanId"], /^(?!0+$)[\da-f]{16}$/i],
  ["flags", ["trace_flags", "traceFlags"], /^[\da-f]{2}$/i],
] as const;

/** An event as a LogRecord in OTLP's JSON encoding. */
export const otlpRecord = /* @__PURE__ */ defineFormat((out, event) => {
  const attributes = assignFields({}, requirePlain(event.fields));
  const time = nanoseconds(event.time);
  const record: Record<string, unknown> = {
    timeUnixNano: time,
    observedTimeUnixNano: time,
    severityNumber: rankOf(event.level) * 4 + 1,
    severityText: event.level.toUpperCase(),
    body: anyValue(event.message),
  };
  if (rankOf(event.level) < 0) throw new TypeError("not a level");
  for (const [key, names, form] of TRACE_FIELDS) {
    const name = names.find((each) => typeof attributes[each] === "string" && form.test(attributes[each]));
    if (name === undefined) continue;
    record[key] =
      key === "flags" ? parseInt(attributes[name] as string, 16) : (attributes[name] as string).toLowerCase();
    delete attributes[name];
  }
  for (const [key, value] of Object.entries(conventionalAttributes(event))) {
    if (value === undefined) continue;
    if (key in attributes) attributes[`_${key}`] = attributes[key];
    attributes[key] = value;
  }
  out.utf8(JSON.stringify({ ...record, attributes: keyValues(attributes) }));
});

/** The parts of an event that OpenTelemetry's semantic conventions have names for. */
function conventionalAttributes({ error, site, thread, verbosity }: LogEvent): DraftFields {
  const { name, message, stack, ...details } = error ? requirePlain(error) : ({} as Fields);
  return {
    "exception.type": name,
    "exception.message": message,
    "exception.stacktrace": stack,
    "exception.details": Object.keys(details).length > 0 ? details : undefined,
    "code.file.path": site?.file,
    "code.line.number": site?.line,
    "code.column.number": site?.column,
    "code.function.name": site?.function,
    "thread.id": thread?.id,
    "thread.name": thread?.name,
    "log.verbosity": verbosity,
  };
}

export function keyValues(fields: Fields, depth = 0): object[] {
  return Object.entries(fields).flatMap(([key, value]) =>
    value === undefined ? [] : { key: wellFormed(key), value: anyValue(value, depth) },
  );
}

function anyValue(value: Value, depth = 0): object {
  if (value === null || value === undefined) return {};
  if (typeof value === "string") return { stringValue: wellFormed(value) };
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "bigint")
    return BigInt.asIntN(64, value) === value ? { intValue: String(value) } : { stringValue: String(value) };
  if (typeof value === "number") {
    return Number.isSafeInteger(value)
      ? { intValue: String(value) }
      : { doubleValue: Number.isFinite(value) ? value : String(value) };
  }
  if (depth > MAX_DEPTH) throw new RangeError("not captured");
  if (Array.isArray(value))
    return { arrayValue: { values: Array.from(value, (item: Value) => anyValue(item, depth + 1)) } };
  return { kvlistValue: { values: keyValues(requirePlain(value), depth + 1) } };
}

/** A strict receiver refuses a whole request for one lone surrogate. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}

function nanoseconds(time: number): string {
  const whole = Math.floor(Math.max(time, 0));
  return String(BigInt(whole) * 1_000_000n + BigInt(Math.round((Math.max(time, 0) - whole) * 1000) * 1000));
}
