import { errorFieldOf } from "../../events/error-field.js";
import { isLoggedError } from "../../events/fields.js";
import type { LogEvent, LoggedError, Value } from "../../events/log-event.js";
import { isTimerEvent, TIMER_FIELDS } from "../../events/timer-event.js";
import type { ByteBuffer } from "../byte-buffer.js";
import type { Encoder } from "../format.js";
import type { Palette } from "../palette.js";
import { framesOf, writeError } from "../write-error.js";
import { writePairs } from "../write-pairs.js";

/** The fields as they follow a message, but for errors and for what a timer's message says already. */
export const writeFields: Encoder = (out, event, palette) => {
  const start = out.length;
  const isSaid = (value: Value, key: string): boolean =>
    isLoggedError(value) || (TIMER_FIELDS.includes(key) && isTimerEvent(event));
  writePairs(out, event.fields, palette?.faint, isSaid);
  if (event.message === "") dropSpaceAt(out, start);
};

/** The fields in a place of their own, but for errors, which follow the line. */
export const writeFieldList: Encoder = (out, { fields }, palette) => {
  const start = out.length;
  writePairs(out, fields, palette?.faint, isLoggedError);
  dropSpaceAt(out, start);
};

/** Removes the space that `writePairs` has put before the first pair, if it wrote any. */
export function dropSpaceAt(out: ByteBuffer, start: number): void {
  if (out.length > start) out.bytes.copyWithin(start, start + 1, out.length--);
}

/** The event's error and those among its fields, indented below the line. With `isMessageSaid`, the line has its message. */
export function writeErrors(
  out: ByteBuffer,
  event: LogEvent,
  palette: Palette | undefined,
  isMessageSaid = false,
): void {
  const { error, fields } = event;
  const ownField = error && errorFieldOf(event);
  if (error !== undefined && !ownField) writeError(out, isMessageSaid ? withoutMessage(error) : error, palette);
  for (const key in fields) {
    const value = fields[key];
    if (!isLoggedError(value) || !Object.hasOwn(fields, key)) continue;
    writeError(out, isMessageSaid && key === ownField ? withoutMessage(value) : value, palette, `${key}: `);
  }
}

function withoutMessage(error: LoggedError): LoggedError {
  const frames = framesOf(error.stack ?? "", error.message);
  return { ...error, message: "", stack: [error.name, ...frames].join("\n") };
}
