import { Capture } from "../capture/capture.js";
import type { CaptureSettings } from "../capture/capture-settings.js";
import { isFieldSet } from "../capture/kinds.js";
import { assignFields, isFields } from "../events/fields.js";
import type { Fields } from "../events/log-event.js";

/** Fields that were captured once, for many events, and the bytes that they take in each. */
export interface Binding {
  readonly fields: Fields;
  readonly size: number;
}

/** Captures more fields over an outer binding. Whatever has no entries of its own is kept as the field `value`. */
export function bind(outer: Binding | undefined, given: unknown, settings: CaptureSettings): Binding | undefined {
  if (given === undefined || given === null) return outer;
  const capture = new Capture(settings, outer?.size);
  const fields = outer ? assignFields({}, outer.fields) : {};
  if (isFieldSet(given)) {
    capture.fields(fields, given);
  } else {
    const value = capture.value(given);
    assignFields(fields, isFields(value) ? value : { value });
  }
  return { fields, size: capture.size };
}
