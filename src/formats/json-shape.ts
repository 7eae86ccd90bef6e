import { isLoggedError } from "../events/fields.js";
import type { Level } from "../events/level.js";
import type { LoggedError, Value } from "../events/log-event.js";

/** The names of the envelope's keys. */
export interface JsonKeys {
  readonly time: string;
  readonly level: string;
  readonly logger: string;
  readonly message: string;
  readonly error: string;
}

/** A whole style of line. */
export interface JsonShape {
  readonly keys: JsonKeys;
  readonly time: "iso" | "epoch";
  readonly process: boolean;
  /** Whether the level opens the line and the message ends it. */
  readonly levelFirst: boolean;
  level(level: Level, rank: number): string | number;
  error(error: LoggedError): Value;
}

const KEYS: JsonKeys = { time: "time", level: "level", logger: "logger", message: "msg", error: "err" };

export const JSON_SHAPES = {
  rxlog: {
    keys: KEYS,
    time: "iso",
    process: false,
    levelFirst: false,
    level: (level) => level,
    error: (error) => error,
  },
  pino: {
    keys: { ...KEYS, logger: "name" },
    time: "epoch",
    process: true,
    levelFirst: true,
    level: (_, rank) => 10 * (rank + 1),
    error: pinoError,
  },
} satisfies Record<string, JsonShape>;

/** As pino's standard serializer has it: the causes are folded into the message and the stack. */
function pinoError(error: LoggedError): Value {
  const { name, errors, cause, ...rest } = error;
  const chain = [error];
  for (let next = cause; isLoggedError(next) && !chain.includes(next); next = next.cause) chain.push(next);
  const own = Object.entries(rest).filter(([key]) => key !== "message" && key !== "stack");
  return {
    type: name,
    message: chain.map(({ message }) => message).join(": "),
    stack: chain.map(({ stack }) => stack ?? "").join("\ncaused by: "),
    [Array.isArray(errors) ? "aggregateErrors" : "errors"]: Array.isArray(errors) ? errors.map(pinoValue) : errors,
    cause: chain.length === 1 ? cause : undefined,
    ...Object.fromEntries(own.map(([key, value]) => [key, pinoValue(value)])),
  };
}

function pinoValue(value: Value): Value {
  return isLoggedError(value) ? pinoError(value) : value;
}
