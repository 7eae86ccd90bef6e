// An option is described once, by its rule. Its shape in a config follows from that rule's form, and its type from
// the option's own.
import { aLevel } from "../src/events/level.js";
import { refusalOf, type Rules } from "../src/options/read-options.js";
import type { Rule } from "../src/options/rule.js";
import { numberOf, whyNoNumber } from "../src/options/typed-number.js";
import { Mistake } from "./config-error.js";
import { filePath } from "./file-path.js";
import {
  boolean,
  choice,
  list,
  nameAt,
  orVariable,
  record,
  scalar,
  type Shape,
  type Shapes,
  shortOrLong,
  type Variable,
} from "./shape.js";

/** A value as a config holds it: with no function, and with a variable wherever a word or a number may be. */
export type Data<T> = T extends
  ((...args: never[]) => unknown) | URL | RegExp | { schedule: unknown } | { subscribe: unknown }
  ? never
  : T extends readonly (infer Item)[]
    ? Data<Item>[]
    : T extends string
      ? T | Variable
      : T extends object
        ? { -readonly [Key in keyof T]: Data<T[Key]> }
        : T | Variable;

/** The shapes of those options that data can hold. `own` has those that a config spells otherwise than code. */
export function shapesOf(rules: Rules, own: Shapes = {}): Shapes {
  const entries = Object.entries(rules).map(([name, rule]) => [name, own[name] ?? shapeOrNone(rule, own)]);
  return Object.fromEntries(entries.filter(([, shape]) => shape));
}

export const shapeOf = <T>(rule: Rule<unknown>): Shape<T> => shapeOrNone(rule, {}) as Shape<T>;

function shapeOrNone(rule: Rule<unknown>, own: Shapes): Shape<unknown> | undefined {
  const { form } = rule;
  if (form === undefined) return undefined;
  if (form === "boolean") return boolean;
  if (form === "path") return filePath;
  if (form === "text") return checkedBy(rule, { type: "string" });
  if (form === "quantity") return quantity(rule, { type: ["number", "string"] });
  if (form === "fraction") return quantity(rule, { type: "number", minimum: 0, maximum: 1 }, Number);
  if ("least" in form)
    return quantity(rule, {
      type: "integer",
      minimum: form.least,
      ...(form.most < Infinity && { maximum: form.most }),
    });
  if ("choices" in form)
    return typeof form.choices[0] === "string"
      ? choice(form.choices as string[], rule === aLevel ? "level" : undefined, rule.read)
      : quantity(rule, { enum: form.choices });
  if ("rules" in form) return record({}, shapesOf(form.rules, own));
  if ("item" in form) return form.item.form && list(shapeOrNone(form.item, own)!);

  const possible = form.either.filter((each) => each.form);
  const [short, long] = possible.map((each) => shapeOrNone(each, own));
  if (!long) return short;
  return (long.schema as { type?: string }).type === "object"
    ? shortOrLong(short!, long)
    : checkedBy(rule, { anyOf: [short!.schema, long.schema] });
}

/** A value that is kept as it was written, once the rule has taken it. */
function checkedBy<T>(rule: Rule<unknown>, schema: object, convert = (value: unknown): unknown => value): Shape<T> {
  return scalar(schema, rule.allowed, (value, path, { sourceOf }) => {
    const source = typeof value === "number" ? sourceOf?.(path) : undefined;
    const written = whyNoNumber(source) ? source : value;
    const given = convert(written);
    if (typeof given !== "object" && rule.read(given) !== undefined) return given as T;
    throw new Mistake(`${nameAt(path)} must be ${refusalOf(written, { why: whyNoNumber, ...rule })}`, path);
  });
}

/** A number, or text such as a size. */
export function quantity<T extends number | string = number | Variable>(
  rule: Rule<unknown>,
  schema: object,
  read = numberOf,
): Shape<T> {
  return checkedBy(rule, orVariable(schema), (value) => {
    const text = typeof value === "string" ? value.trim() : "";
    const number = /^[\d.,_' ]+$/.test(text) ? read(text) : text === "" ? NaN : Number(text);
    return Number.isFinite(number) ? number : value;
  });
}
