import type { Capture } from "../capture/capture.js";
import { errorIn, isFieldSet } from "../capture/kinds.js";
import { cutMarker, thrownMarker } from "../capture/markers.js";
import { read } from "../capture/read.js";
import { assignFields, type DraftFields, isFields } from "../events/fields.js";
import type { DraftEvent, Value } from "../events/log-event.js";
import { adoptError } from "./adopt-error.js";
import { fittingTemplate, placeArguments } from "./place-arguments.js";
import { renderMessage } from "./render-message.js";
import { literalTemplate } from "./template-of.js";

const MAX_ARGUMENTS = 1000;

/** Reads the arguments of any call, as docs/logging.md describes. */
export function readByTheRules(event: DraftEvent, args: unknown[], capture: Capture): void {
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

/** With no other message, a call's field `msg` or `message` is the message. */
function takeMessage(fields: DraftFields, sources: readonly object[]): string | undefined {
  const isText = (key: string): boolean =>
    typeof fields[key] === "string" && sources.some((source) => typeof read(source, key) === "string");
  const key = ["msg", "message"].find(isText);
  const message = key && (fields[key] as string);
  if (key) delete fields[key];
  return message;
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

/** An event has one `error`. Any others are the fields `error2`, `error3` and so on. */
function addFurtherError(fields: DraftFields, error: Value): void {
  let number = 2;
  while (`error${number}` in fields) number++;
  fields[`error${number}`] = error;
}
