import { DEFAULT_CAPTURE } from "../../src/capture/capture-settings.js";
import { cutString } from "../../src/capture/cut-string.js";
import type { DraftEvent, Fields, LogEvent, LoggedError, Value } from "../../src/events/log-event.js";
import { renderMessage } from "../../src/messages/render-message.js";
import { templateOf } from "../../src/messages/template.js";
import { valueText } from "../../src/messages/value-text.js";
import { Redactor, type Secrets } from "./redactor.js";
import { PathStep, union } from "./secret-paths.js";

/** Hides the secrets in every part of an event. An event that has none is returned as it is. */
export function redactEvent(event: LogEvent, secrets: Secrets, paths: readonly PathStep[]): LogEvent {
  if (typeof event.message !== "string") throw new TypeError("not captured");
  const redactor = new Redactor(secrets);
  const { scrub, mask } = secrets;
  const fields = redactor.value(event.fields, paths) as Fields;
  let { message, error, args, template } = event;

  if (error) {
    const steps = union(paths, union(PathStep.follow(paths, "err"), PathStep.follow(paths, "error")));
    error = redactor.value(error, steps) as LoggedError;
    if (message === event.error!.message) message = valueText(error.message);
  }
  if (args && template !== undefined) {
    const hidden = args.map((arg) => (arg && arg === event.error ? error : redactor.value(arg, paths)));
    if (hidden.some((arg, index) => !Object.is(arg, args![index]))) args = hidden;
    const parsed = templateOf(template);
    const readsFields = parsed.parts.some((part) => typeof part !== "string" && typeof part.from === "string");
    if (args !== event.args || (readsFields && fields !== event.fields)) {
      [message] = cutString(renderMessage(parsed, args, fields), Math.max(DEFAULT_CAPTURE.stringSize, message.length));
    }
  }
  if (scrub) {
    const rendered = message;
    message = scrub(rendered);
    template &&= scrub(template);
    // In `("password={}", value)` only the message shows that the value is secret.
    const survives = (arg: Value): boolean =>
      arg === undefined || occurrences(message, arg) >= Math.max(1, occurrences(rendered, arg));
    if (message !== rendered && args) args = args.map((arg) => (survives(arg) ? arg : mask(arg)));
  }

  if (
    message === event.message &&
    fields === event.fields &&
    error === event.error &&
    args === event.args &&
    template === event.template
  ) {
    return event;
  }
  const redacted: DraftEvent = { ...event, message, fields };
  if (error) redacted.error = error;
  if (args) redacted.args = args;
  if (template !== undefined) redacted.template = template;
  return redacted;
}

function occurrences(text: string, value: Value): number {
  return text.split(valueText(value) || "\0").length - 1;
}
