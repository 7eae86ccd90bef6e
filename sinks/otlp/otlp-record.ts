import { type DraftFields, assignFields, isLoggedError } from "../../src/events/fields.js";
import { rankOf } from "../../src/events/level.js";
import type { Fields, LogEvent } from "../../src/events/log-event.js";
import { takeTraceLink } from "../../src/events/trace-link.js";
import { withParts } from "../../src/formats/all-fields.js";
import { defineFormat, type Format } from "../../src/formats/format.js";
import { stackText } from "../../src/formats/shapes/error-parts.js";
import { requirePlain } from "../../src/formats/write-json.js";
import { wellFormed } from "../shipping/encoding.js";
import { anyValue, type AttributeLimits, keyValues } from "./key-values.js";
import type { LogRecord } from "./otlp-messages.js";

/** Two lines of JSON: the name of an event's scope, and the event as a LogRecord, whose attributes come last. */
export const otlpRecord = (limits: AttributeLimits): Format =>
  defineFormat((out, event) => {
    if (rankOf(event.level) < 0) throw new TypeError("not a level");
    const fields = assignFields({}, requirePlain(event.fields));
    const time = nanoseconds(event.time);
    const link = takeTraceLink(fields);
    const conventional = conventionalAttributes(event);
    const all = keyValues(withParts(fields, conventional), limits.length);
    // The error and the call site come last, and are the last to go.
    const excess = Math.max(0, all.length - limits.count);
    const ownCount = excess && Math.max(0, all.filter(({ key }) => conventional[key] === undefined).length - excess);
    const attributes = excess ? all.toSpliced(ownCount, excess) : all;
    const record: LogRecord = {
      timeUnixNano: time,
      observedTimeUnixNano: time,
      severityNumber: rankOf(event.level) * 4 + 1,
      severityText: event.level.toUpperCase(),
      body: anyValue(event.message),
      ...link,
      droppedAttributesCount: excess || undefined,
      attributes,
    };
    out.utf8(`${JSON.stringify(wellFormed(event.logger || "rxlog"))}\n${JSON.stringify(record)}`);
  });

/** The parts of an event that OpenTelemetry's semantic conventions have names for. */
function conventionalAttributes({ error, site, thread, verbosity }: LogEvent): DraftFields {
  const { name, message, stack, ...details } = error ? requirePlain(error) : ({} as Fields);
  return {
    "exception.type": name,
    "exception.message": message,
    "exception.stacktrace": isLoggedError(details.cause) ? stackText(error!) : stack,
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

function nanoseconds(time: number): string {
  const whole = Math.floor(Math.max(time, 0));
  return String(BigInt(whole) * 1_000_000n + BigInt(Math.round((Math.max(time, 0) - whole) * 1000) * 1000));
}
