import { isFields, isLoggedError } from "../../events/fields.js";
import type { LoggedError, Value } from "../../events/log-event.js";
import { chainOf } from "./error-parts.js";
import { type JsonShape, OWN_SHAPE } from "./json-shape.js";

export const pino: JsonShape = {
  ...OWN_SHAPE,
  keys: { ...OWN_SHAPE.keys, logger: "name" },
  time: "epoch",
  process: true,
  levelFirst: true,
  level: (_, rank) => 10 * (rank + 1),
  ownLevel: ({ customLevel }) =>
    isFields(customLevel) && typeof customLevel.value === "number" ? customLevel.value : undefined,
  error: pinoError,
};

/** As pino's standard serializer has it: the causes are folded into the message and the stack. */
function pinoError(error: LoggedError): Value {
  const { name, type, errors, cause, ...rest } = error;
  const chain = chainOf(error);
  const own = Object.entries(rest).filter(([key]) => key !== "message" && key !== "stack");
  return {
    type: name,
    message: chain.map(({ message }) => message).join(": "),
    stack: chain.map(({ stack }) => stack ?? "").join("\ncaused by: "),
    [Array.isArray(errors) ? "aggregateErrors" : "errors"]: Array.isArray(errors) ? errors.map(pinoValue) : errors,
    // pino leaves out an error's own `type`, such as body-parser's.
    _type: type === name ? undefined : type,
    cause: chain.length === 1 ? cause : undefined,
    ...Object.fromEntries(own.map(([key, value]) => [key, pinoValue(value)])),
  };
}

function pinoValue(value: Value): Value {
  return isLoggedError(value) ? pinoError(value) : value;
}
