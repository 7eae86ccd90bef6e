import type { Capture } from "../capture/capture.js";
import { isError, isFieldSet } from "../capture/kinds.js";
import { CUT_KEY } from "../capture/markers.js";
import { assignFields } from "../events/fields.js";
import type { DraftEvent, Value } from "../events/log-event.js";
import { adoptError } from "./adopt-error.js";
import { readByTheRules } from "./read-by-the-rules.js";
import { renderMessage } from "./render-message.js";
import { mayBeTemplate, templateOf } from "./template-of.js";

/** Puts the arguments of a logging call into an event, whose `fields` hold the outer ones so far. */
export function readArguments(event: DraftEvent, args: unknown[], capture: Capture): void {
  // The commonest calls take a short way to the same result as the general rules.
  const first = args[0];
  if (args.length === 1 && typeof first === "string") {
    event.message = capture.text(first);
    return;
  }
  if (args.length === 2) {
    const text = typeof first === "string" ? first : args[1];
    const other = typeof first === "string" ? args[1] : first;
    if (typeof text === "string" && !mayBeTemplate(text)) {
      if (isFieldSet(other)) {
        event.message = capture.text(text);
        return addCallFields(event, other, capture);
      }
      if (isError(other)) {
        event.message = capture.text(text);
        event.error = capture.error(other);
        return;
      }
    }
  }
  if (typeof first !== "string" || !readPlainValues(event, first, args, capture)) readByTheRules(event, args, capture);
}

function addCallFields(event: DraftEvent, given: object, capture: Capture): void {
  const fields = (event.fields = capture.fields(assignFields({}, event.fields), given));
  if (fields.err !== undefined || fields.error !== undefined || fields[CUT_KEY] !== undefined)
    adoptError(event, given, capture);
}

/** A short template, a text or a number for each of its places, and perhaps fields. Returns false for any other call. */
function readPlainValues(event: DraftEvent, text: string, args: readonly unknown[], capture: Capture): boolean {
  if (!capture.isSurelyShort(text)) return false;
  const template = templateOf(text);
  const count = template.indexes.length;
  if (count === 0 || template.indexes[count - 1] !== count - 1 || args.length > count + 2) return false;
  for (let place = 1; place <= count; place++)
    if (typeof args[place] !== "string" && typeof args[place] !== "number") return false;
  const last = args[count + 1];
  if (args.length === count + 2 && !isFieldSet(last)) return false;

  capture.text(text);
  const values = new Array<Value>(count);
  for (let index = 0; index < count; index++) values[index] = capture.value(args[index + 1]);
  if (last) addCallFields(event, last, capture);
  event.message = capture.text(renderMessage(template, values, event.fields, count));
  event.template = text;
  event.args = values;
  return true;
}
