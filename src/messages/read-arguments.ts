import type { Capture } from "../capture/capture.js";
import { errorIn, isError, isFieldSet } from "../capture/kinds.js";
import { CUT_KEY, cutMarker, thrownMarker } from "../capture/markers.js";
import { read } from "../capture/read.js";
import { assignFields, type DraftFields, isFields } from "../events/fields.js";
import type { DraftEvent, LoggedError, Value } from "../events/log-event.js";
import { renderMessage } from "./render-message.js";
import type { Template } from "./template.js";
import { literalTemplate, mayBeTemplate, templateOf } from "./template-of.js";

const MAX_ARGUMENTS = 1000;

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

function readByTheRules(event: DraftEvent, args: unknown[], capture: Capture): void {
  if (args.length > MAX_ARGUMENTS) args.push(cutMarker(args.splice(MAX_ARGUMENTS).length, "entries"));
  const at = findMessage(args);
  const text = at < 0 ? "" : capture.text(args[at] as string);
  const template = args.length > 1 ? fittingTemplate(text, args, at + 1) : literalTemplate(text);
  const fields = assignFields({}, event.fields);
  event.fields = fields;

  // Errors come first, so that they are whole even when the rest fills the event.
  const errors = new Map<unknown, Value>();
  for (const arg of args) {
    const error = !errors.has(arg) && errorIn(arg);
    if (error) errors.set(arg, capture.error(error));
  }

  const places = placeArguments(template, args, at + 1);
  const values = places.map((place) =>
    place < 0 ? undefined : (errors.get(args[place]) ?? capture.value(args[place])),
  );
  const sources: object[] = [];
  args.forEach((arg, place) => {
    if (place === at || errors.has(arg) || places.includes(place)) return;
    // Before the message stands what the event is about, or nothing, as in `log.info(error, "done")` with no error.
    if ((place < at || (at < 0 && place === 0 && errors.size > 0)) && (arg === null || arg === undefined)) return;
    const value = isFieldSet(arg) ? fields : capture.value(arg);
    if (value === fields) capture.fields(fields, arg as object);
    else if (place < at && isFields(value)) assignFields(fields, value);
    else return void values.push(value);
    sources.push(arg as object);
  });
  for (const error of errors.values()) {
    if (event.error) addFurtherError(fields, error);
    else event.error = error as DraftEvent["error"];
  }
  if (at < 0 && values.length > 0 && event.error) values.unshift(event.error.message);
  for (const source of sources.reverse()) if (!event.error) adoptError(event, source, capture);

  if (at < 0 && values.length === 0)
    return void (event.message = takeMessage(fields, sources) ?? event.error?.message ?? "");
  const message = renderMessage(template, values, fields, places.length);
  event.message = message === text ? text : capture.text(message);
  if (values.length > 0 || (template.parts.length > 1 && message !== text)) {
    event.template = text;
    event.args = values;
  }
}

/** An Error under `err` or `error` in a call's fields is the event's error too. */
function adoptError(event: DraftEvent, source: object, capture: Capture): void {
  for (const key of ["err", "error"]) {
    const value = event.fields[key];
    // It is kept even if its field was one too many.
    const crowdedOut = value === undefined && CUT_KEY in event.fields && errorIn(read(source, key));
    if (crowdedOut) return void (event.error = capture.error(crowdedOut));
    if (!isFields(value) || typeof value.name !== "string" || typeof value.message !== "string") continue;
    if (isError(read(source, key))) return void (event.error = value as LoggedError);
  }
}

/** With no other message, a call's field `msg` or `message` is the message. */
function takeMessage(fields: DraftFields, sources: readonly object[]): string | undefined {
  const isText = (key: string): boolean =>
    typeof fields[key] === "string" && sources.some((source) => typeof read(source, key) === "string");
  const key = ["msg", "message"].find(isText);
  const message = key && (fields[key] as string);
  if (key) delete fields[key];
  return message;
}

/** `%dms` is a conversion only while there are arguments for it. In "like '%foo%'" before an Error, it is text. */
function fittingTemplate(text: string, args: readonly unknown[], start: number): Template {
  const template = templateOf(text);
  if (!template.strict) return template;
  const places = placeArguments(template, args, start);
  const fillers = places.filter((place) => !isError(args[place])).length;
  const isFilled = fillers > 0 && places.length === template.indexes.length;
  return isFilled || fillers > template.strict.indexes.length ? template : template.strict;
}

/** The place of the first string. A function that comes before any string is called, and its result takes its place. */
function findMessage(args: unknown[]): number {
  const at = args.findIndex((arg) => typeof arg === "string" || typeof arg === "function");
  if (typeof args[at] !== "function") return at;
  try {
    args[at] = (args[at] as () => unknown)();
  } catch (thrown) {
    args[at] = thrownMarker(thrown);
  }
  return args.findIndex((arg) => typeof arg === "string");
}

/** For each index that the template reads, the place in `args` of the argument that fills it; -1 for an index it skips. */
function placeArguments({ parts, indexes }: Template, args: readonly unknown[], start: number): number[] {
  const places: number[] = [];
  let passedOver = 0;
  for (const index of indexes) {
    const part = parts.find((each) => typeof each !== "string" && each.from === index);
    if (typeof part === "object" && part.conversion && !"joO".includes(part.conversion)) {
      while (isFieldSet(args[start + index + passedOver])) passedOver++;
    }
    if (start + index + passedOver >= args.length) break;
    while (places.length < index) places.push(-1);
    places.push(start + index + passedOver);
  }
  return places;
}

/** An event has one `error`. Any others are the fields `error2`, `error3` and so on. */
function addFurtherError(fields: DraftFields, error: Value): void {
  let number = 2;
  while (`error${number}` in fields) number++;
  fields[`error${number}`] = error;
}
