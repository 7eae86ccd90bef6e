import { valueAt } from "../../src/events/fields.js";
import { aLevel, rankOf } from "../../src/events/level.js";
import type { LogEvent, Value } from "../../src/events/log-event.js";
import { valueText } from "../../src/events/value-text.js";
import { messageOf } from "../../src/runtime/message-of.js";

const GRAMMAR = /^\s*([^\s=!<>~]*)\s*([=!<>~]*)\s*(.*?)\s*$/ds;

/** What joins two comparisons in other languages. */
const JOINT = /(?<=\s)(?:and|or|&&|\|\|)\s+[\w.]+\s*[=!<>~]/i;

const WHOLE = /^-?\d{1,100}$/;

/** What each operator makes of the sign of a comparison. */
const ORDERS: Record<string, (sign: number) => boolean> = {
  "=": (sign) => sign === 0,
  "==": (sign) => sign === 0,
  "!=": (sign) => sign !== 0,
  ">": (sign) => sign > 0,
  ">=": (sign) => sign >= 0,
  "<": (sign) => sign < 0,
  "<=": (sign) => sign <= 0,
};

/** The test of `--where`. An event that lacks the name passes only `!=` and `!~`. */
export function parseWhere(text: string): (event: LogEvent) => boolean {
  const match = GRAMMAR.exec(text)!;
  const [, name = "", operator = "", given = ""] = match;
  const mistake = (group: number, cause: string, offset = 0): Error =>
    new SyntaxError(`in an expression, ${cause}\n    ${text}\n    ${" ".repeat(match.indices![group]![0] + offset)}^`);
  const wanted = /^(["']).*\1$/s.test(given) ? given.slice(1, -1) : given;
  const read = readerOf(name);

  if (name === "") throw mistake(1, "expected the name of a field");
  if (operator === "" && given === "") return (event) => read(event) !== undefined;
  const holds = ORDERS[operator];
  if (!holds && operator !== "~" && operator !== "!~") throw mistake(2, "expected one of = != > >= < <= ~ !~");
  if (given === "") throw mistake(3, 'expected a value. For an empty one, write ""');
  const joint = wanted === given ? given.search(JOINT) : -1;
  if (joint >= 0) throw mistake(3, "expected one comparison. Give each its own --where, or quote the value", joint);
  if (name === "time" && /^\d{4}-\d\d|^\d\d:\d\d/.test(wanted))
    throw mistake(1, "an event's time is for --since and --until");
  if (holds) {
    const rank = name === "level" ? aLevel.read(wanted) : undefined;
    if (rank !== undefined) return ({ level, lacks }) => lacks?.includes("level") || holds(rankOf(level) - rank);
    if (name === "level" && /[<>]/.test(operator) && !WHOLE.test(wanted))
      throw mistake(3, `expected ${aLevel.allowed}`);
    const compare = comparerTo(given[0] === '"' ? wanted.replace(/\\(["\\])/g, "$1") : wanted);
    return (event) => holds(compare(read(event)));
  }
  try {
    const pattern = new RegExp(wanted);
    return (event) => (read(event) !== undefined && pattern.test(valueText(read(event)))) === (operator === "~");
  } catch (error) {
    throw mistake(3, messageOf(error));
  }
}

/** The parts of an event that a name means if no field has it. */
const PARTS = new Map<string, (event: LogEvent) => Value>([
  ["msg", ({ message }) => message],
  ["message", ({ message }) => message],
  ["logger", ({ logger }) => logger || undefined],
  ["level", ({ level, lacks }) => (lacks?.includes("level") ? undefined : level)],
  ["err", ({ error }) => error],
  ["error", ({ error }) => error],
  ["site", ({ site }) => site],
  ["thread", ({ thread }) => thread],
]);

function readerOf(name: string): (event: LogEvent) => Value {
  const steps = name.split(".");
  const part = PARTS.get(steps[0]!);
  const inner = steps.slice(1);
  return (event) => {
    const value = Object.hasOwn(event.fields, name) ? event.fields[name] : valueAt(event.fields, steps);
    return value === undefined && part ? valueAt(part(event), inner) : value;
  };
}

/** Compares as numbers if the wanted value is one, and otherwise as text. NaN is for what cannot be compared. */
function comparerTo(wanted: string): (value: Value) => number {
  const number = /^-?\d+(\.\d+)?$/.test(wanted) ? Number(wanted) : undefined;
  return (value) => {
    if (value === undefined) return NaN;
    if (typeof value === "number" && number !== undefined) return value - number;
    const text = valueText(value);
    if (number === undefined) return text === wanted ? 0 : text < wanted ? -1 : 1;
    // Two long ids may be one number.
    if (WHOLE.test(text) && WHOLE.test(wanted)) return Number(BigInt(text) - BigInt(wanted));
    return text.trim() === "" ? NaN : Number(text) - number;
  };
}
