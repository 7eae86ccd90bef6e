import { errorFieldOf } from "../../src/events/error-field.js";
import { type DraftFields, isFields, setField } from "../../src/events/fields.js";
import type { DraftEvent, Fields, LogEvent, LoggedError, Value } from "../../src/events/log-event.js";
import { tapOf } from "../../src/events/tap.js";
import { valueText } from "../../src/events/value-text.js";
import { Redactor } from "./redactor.js";
import type { Rules } from "./rules.js";
import { NOWHERE, PathStep, union } from "./secret-paths.js";
import { Wording } from "./wording.js";

/** The parts that hold no secrets, or have a way of their own. Any other was added by a user's `map`. */
const OWN_PARTS = new Set("error template args verbosity site thread quotes".split(" "));

/** Comparing the commonest first spares each event five look-ups. */
const isOwnPart = (key: string): boolean =>
  key === "time" || key === "level" || key === "logger" || key === "message" || key === "fields" || OWN_PARTS.has(key);

const [FIELDS, ERROR, MESSAGE] = [[], ["err"], ["message"]];

const TAPPED_VALUE = /* @__PURE__ */ PathStep.of([["value"], ["reason"], ["tap", "label"]]);

/** A tap's name is the key of its values: those of `tapLog("accessToken")` are access tokens. */
function isSecretTap(event: LogEvent, rules: Rules): boolean {
  const name = event.fields.tap === undefined ? undefined : tapOf(event)?.name;
  return name !== undefined && rules.isSecretKey(name.replace(/\$$/, ""));
}

/** Hides the secrets in every part of an event. An event that has none is returned as it is. */
export function redactEvent(event: LogEvent, rules: Rules): LogEvent {
  const { message, fields, args, template } = event;
  const isWorded = args !== undefined || template !== undefined;
  if (typeof message !== "string" || !isFields(fields) || (args !== undefined && !Array.isArray(args)))
    throw new TypeError("not captured");
  const redactor = new Redactor(rules);
  redactValues(event, redactor, rules);
  redactor.part(MESSAGE, message, NOWHERE);
  for (let quoted = event.quotes; quoted; quoted = quoted.quotes) redactValues(quoted, redactor, rules);
  // A message that is as it was rendered, and clean, leaves nothing for its template to tell.
  if (
    !redactor.known &&
    (!isWorded || (!rules.search?.(String(template)) && !(template && rules.mentionsKey(template))))
  )
    return event;

  const wording = args && typeof template === "string" ? new Wording(event) : undefined;
  const sources = wording?.secretSources(rules);
  const orphans = wording && !wording.isCurrent ? wording.orphans(rules.isSecretKey) : [];
  if (sources?.size) redactValues(event, redactor, rules, sources);
  for (const [from, to] of orphans) redactor.part(MESSAGE, message.slice(from, to), NOWHERE, true);
  if (!wording && template !== undefined) redactor.part(MESSAGE, template, NOWHERE);
  if (!redactor.known && !wording?.template.parts.some((part) => typeof part === "string" && rules.search?.(part)))
    return event;

  redactor.beginMasking();
  const draft: DraftEvent = Object.assign({}, event, redactValues(event, redactor, rules, sources));
  const hide = (text: string, secret = false): string =>
    secret ? valueText(redactor.part(MESSAGE, text, NOWHERE, true)) : redactor.freshText(MESSAGE, text);
  let text = orphans.reduceRight(
    (rest, [from, to]) => rest.slice(0, from) + hide(rest.slice(from, to), true) + rest.slice(to),
    message,
  );
  if (wording?.isCurrent) text = wording.render(draft.args!, draft.fields);
  else if (args) text = withMaskedObjects(text, args, draft.args!);
  if (event.error && message === event.error.message) text = valueText(draft.error!.message);
  draft.message = text === draft.error?.message ? text : hide(text);
  delete draft.quotes;
  if (typeof template === "string") draft.template = wording ? wording.masked(hide) : hide(template);
  return draft;
}

/** All but the message and its template. In the first pass, what it returns means nothing. */
function redactValues(
  event: LogEvent,
  redactor: Redactor,
  rules: Rules,
  sources?: ReadonlySet<number | string>,
): Partial<DraftEvent> {
  const paths = isSecretTap(event, rules) ? union(rules.paths, TAPPED_VALUE) : rules.paths;
  const names = sources && [...sources].filter((source) => typeof source === "string");
  const steps = names?.length ? union(paths, PathStep.of(names.flatMap((name) => [[name], name.split(".")]))) : paths;
  const draft: Partial<DraftEvent> = { fields: redactor.part(FIELDS, event.fields, steps) as Fields };
  if (event.error !== undefined) {
    draft.error = redactError(event.error, redactor, paths);
    const key = errorFieldOf(event);
    if (key && draft.error !== event.error && isFields(draft.fields![key]))
      draft.fields = { ...draft.fields, [key]: draft.error };
  }
  if (event.args) {
    draft.args = event.args.map((arg, index) =>
      arg && arg === event.error && !sources?.has(index)
        ? draft.error
        : redactor.part(["args", String(index)], arg, paths, sources?.has(index)),
    );
  }
  for (const key in event)
    if (!isOwnPart(key))
      setField(
        draft as DraftFields,
        key,
        (redactor.part(FIELDS, { [key]: event[key as never] }, paths) as Fields)[key],
      );
  return draft;
}

function redactError(error: LoggedError, redactor: Redactor, paths: readonly PathStep[]): LoggedError {
  const own = union(PathStep.follow(paths, "err"), PathStep.follow(paths, "error"));
  if (own.some(({ secret }) => secret))
    return { name: error.name, message: valueText(redactor.part(ERROR, error, NOWHERE, true)) };
  const hidden = redactor.part(ERROR, error, union(paths, own)) as LoggedError;
  // A stack repeats the message, however short that is.
  if (
    hidden.message === error.message ||
    !error.message ||
    error.message.length >= 6 ||
    typeof hidden.stack !== "string"
  )
    return hidden;
  return { ...hidden, stack: hidden.stack.replace(`: ${error.message}`, () => `: ${valueText(hidden.message)}`) };
}

/** A message that has been changed or cut may still show an object, with secrets too short to be looked for. */
function withMaskedObjects(message: string, args: readonly Value[], masked: readonly Value[]): string {
  const changed = args.flatMap((arg, index) => (typeof arg === "object" && arg !== masked[index] ? index : []));
  return changed
    .slice(0, 16)
    .reduce((text, index) => text.split(valueText(args[index])).join(valueText(masked[index])), message);
}
