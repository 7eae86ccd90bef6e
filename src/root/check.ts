import { Capture } from "../capture/capture.js";
import { DEFAULT_CAPTURE } from "../capture/capture-settings.js";
import { isError } from "../capture/kinds.js";
import { LEVELS } from "../events/level.js";
import type { Value } from "../events/log-event.js";
import { jsonText } from "../events/value-text.js";
import { readValue, show } from "../options/read-options.js";
import { withMethods } from "../options/rule.js";
import type { Entry } from "../loggers/call-site.js";
import { log } from "./log.js";
import type { Logger } from "../loggers/logger.js";
import { logOnBehalf } from "../loggers/on-behalf.js";

type Ordered = number | bigint | string | Date;

/** What may follow the operands: a note, and then what a logging call takes, such as an Error or fields. */
type Details = [note?: string, ...more: unknown[]];

/** Assertions that stay in production. A failure logs a fatal event with the operands, drains the sinks, and throws. */
export interface Check {
  (condition: unknown, ...details: Details): asserts condition;
  /** By `===`, so for strings with their letter case. */
  equal<T>(left: unknown, right: T, ...details: Details): asserts left is T;
  notEqual(left: unknown, right: unknown, ...details: Details): void;
  less<T extends Ordered>(left: T, right: T, ...details: Details): void;
  lessOrEqual<T extends Ordered>(left: T, right: T, ...details: Details): void;
  greater<T extends Ordered>(left: T, right: T, ...details: Details): void;
  greaterOrEqual<T extends Ordered>(left: T, right: T, ...details: Details): void;
  equalIgnoringCase(left: string, right: string, ...details: Details): void;
  notEqualIgnoringCase(left: string, right: string, ...details: Details): void;
  /** Neither `null` nor `undefined`. */
  notNull<T>(value: T, ...details: Details): asserts value is NonNullable<T>;
  /** Both bounds are included. */
  between<T extends Ordered>(value: T, least: T, most: T, ...details: Details): void;
}

/** What a failed check throws. */
export class CheckError extends Error {
  override name = "CheckError";
}

const fold = (text: Ordered): unknown => (typeof text === "string" ? text.toUpperCase().toLowerCase() : text);

/** For each check: what it claims, the names of its operands, and the test. */
const CLAIMS: Record<keyof Check, [claim: string, operands: string[], holds: (...operands: Ordered[]) => boolean]> = {
  equal: ["{} === {}", ["left", "right"], (a, b) => a === b],
  notEqual: ["{} !== {}", ["left", "right"], (a, b) => a !== b],
  less: ["{} < {}", ["left", "right"], (a, b) => a < b],
  lessOrEqual: ["{} <= {}", ["left", "right"], (a, b) => a <= b],
  greater: ["{} > {}", ["left", "right"], (a, b) => a > b],
  greaterOrEqual: ["{} >= {}", ["left", "right"], (a, b) => a >= b],
  equalIgnoringCase: ["{} equals {} in any case", ["left", "right"], (a, b) => fold(a) === fold(b)],
  notEqualIgnoringCase: ["{} differs from {} in any case", ["left", "right"], (a, b) => fold(a) !== fold(b)],
  notNull: ["{} is not null", ["value"], (value) => value !== null && value !== undefined],
  between: ["{} is from {} to {}", ["value", "least", "most"], (value, least, most) => value >= least && value <= most],
};

/**
 * Makes checks that report to a logger. TypeScript narrows through them only if the variable has a declared type.
 *
 * @example const check: Check = createCheck(log.child("billing"))
 */
export function createCheck(logger: Logger): Check {
  readValue("createCheck", "logger", logger, withMethods("a logger", ...LEVELS));

  function fail(entry: Entry, claim: string, names: string[], args: unknown[]): never {
    const operands = names.map((_, index) => new Capture(DEFAULT_CAPTURE).value(args[index]));
    const details = args.slice(names.length);
    const cause = details.find(isError);
    const note = details[0] === cause ? undefined : details[0];
    const more = details.slice(1).filter((detail) => detail !== cause && detail !== undefined);
    const values = [
      ...operands.map((value) => (typeof value === "string" ? jsonText(value) : value)),
      ...(note === undefined ? [] : [String(note)]),
    ];
    const template = ["check failed", claim, note === undefined ? "" : "{}"].filter((part) => part !== "").join(": ");
    let next = 0;
    // An object's contents stay out of the error, where `redact` could not reach them by their keys.
    const brief = (value: Value): string => (typeof value === "object" ? show(value, true) : String(value));
    const message = template.replace(/\{\}/g, () => brief(values[next++]));
    const error = new CheckError(message, cause && { cause });
    Error.captureStackTrace?.(error, entry);
    const fields = Object.fromEntries(names.map((name, index) => [name, operands[index]]));
    logOnBehalf(entry, () => logger.fatal(template, ...values, error, ...more, fields), { handlesFatal: true });
    throw error;
  }

  const check = (condition: unknown, ...details: Details): void =>
    condition ? undefined : fail(check, "", [], details);
  const methods = Object.entries(CLAIMS).map(([name, [claim, names, holds]]) => {
    const method = (...args: Ordered[]): void => (holds(...args) ? undefined : fail(method, claim, names, args));
    return [name, method];
  });
  return Object.assign(check, Object.fromEntries(methods));
}

/**
 * The checks of `log`.
 *
 * @example check.notNull(user, "the session has a user"); check.less(index, items.length);
 */
export const check: Check = /* @__PURE__ */ createCheck(log);
