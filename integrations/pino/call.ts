import { isError } from "../../src/capture/kinds.js";
import { entriesOf, prepare, withType } from "./fields.js";
import type { Heritage } from "./heritage.js";
import { nearestLevel, STANDARD } from "./levels.js";
import { argumentsOf } from "./message.js";
import type { Bindings, PinoLogger } from "./pino-types.js";
import { read } from "../../src/capture/read.js";

/** pino's calls are `(fields or error, message, ...values)`, with either part left out. This gives what logs one. */
export function callOf(pino: PinoLogger, heritage: Heritage, name: string, args: unknown[]): () => void {
  const value = heritage.levels.values[name]!;
  const level = nearestLevel(value);
  const { logger, errorKey, mixin, formatters, redact, nestedKey, prefix = "" } = heritage;
  const { capture } = heritage.settings;
  const [detail, given, ...values] = typeof args[0] === "object" || args[0] === undefined ? args : [null, ...args];
  let entries = detail ? entriesOf(detail, errorKey, capture) : {};
  const { msg, [errorKey]: error } = entries;
  const own = given === undefined || given === null || prefix === "" ? given : prefix + String(given);
  const message = own === undefined && msg === undefined ? (error ? read(Object(error), "message") : undefined) : own;
  if (mixin) entries = { ...mixin(entries, value, pino), ...entries };
  if (formatters?.log) entries = formatters.log(entries) as Bindings;

  const shown = values.map((each) => {
    // An Error here becomes the event's, and must meet the same rules as any other.
    if (isError(each)) return prepare({ err: each }, heritage, capture).err;
    return redact ? redact(each, undefined, capture) : each;
  });
  const text = message === undefined ? undefined : prepare({ msg: message }, heritage, capture).msg;
  return () => {
    const fields = prepare(entries, heritage, capture);
    // The pino shape gives `err` its `type`. It cannot know that another key, or a nested one, is meant alike.
    if ((nestedKey || errorKey !== "err") && isError(fields[errorKey]))
      fields[errorKey] = withType(fields[errorKey], capture);
    const all = nestedKey && Object.keys(fields).length > 0 ? { [nestedKey]: fields } : fields;
    if (name !== level || value !== STANDARD[level]) all.customLevel = { name, value };
    // With a message of its own, even an empty one, a field is not taken for the message.
    const rest =
      text === undefined && typeof all.msg === "string"
        ? [all]
        : argumentsOf(text ?? "", shown, [all], heritage.keepsSpare);
    logger[level](...rest);
  };
}
