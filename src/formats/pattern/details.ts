import { errorFieldOf } from "../../events/error-field.js";
import { isLoggedError } from "../../events/fields.js";
import type { Value } from "../../events/log-event.js";
import { isTimerEvent, TIMER_FIELDS } from "../../events/timer-event.js";
import type { Encoder } from "../format.js";
import { writeError } from "../write-error.js";
import { writePairs } from "../write-pairs.js";

/** The fields as they follow a message, but for errors and for what a timer's message says already. */
export const writeFields: Encoder = (out, event, palette) => {
  const start = out.length;
  const isSaid = (value: Value, key: string): boolean =>
    isLoggedError(value) || (TIMER_FIELDS.includes(key) && isTimerEvent(event));
  writePairs(out, event.fields, palette?.faint, isSaid);
  if (event.message === "" && out.length > start) out.bytes.copyWithin(start, start + 1, out.length--);
};

/** The event's error and those among its fields, indented below the line. */
export const writeErrors: Encoder = (out, event, palette) => {
  const { error, fields } = event;
  if (error !== undefined && !errorFieldOf(event)) writeError(out, error, palette);
  for (const key in fields) {
    const value = fields[key];
    if (isLoggedError(value) && Object.hasOwn(fields, key)) writeError(out, value, palette, `${key}: `);
  }
};
