import { isObservable, type Observable, type SchedulerLike } from "rxjs";
import { asObservable } from "../runtime/async-result.js";

/** What an option may be. `read` returns the value in its working form, or `undefined` to refuse it. */
export interface Rule<T> {
  readonly allowed: string;
  read(value: unknown): T | undefined;
  /** The cause of a refusal, where `allowed` does not make that plain. */
  why?(value: unknown): string | undefined;
  /** How a config writes it. A rule with none, as for a function, is no option there. */
  readonly form?: Form | undefined;
}

/** A `quantity` is a number or text, and a `fraction` a number that has no thousands. */
export type Form =
  | "boolean"
  | "text"
  | "path"
  | "quantity"
  | "fraction"
  | { readonly least: number; readonly most: number }
  | { readonly choices: readonly unknown[] }
  | { readonly either: readonly Rule<unknown>[] }
  | { readonly item: Rule<unknown> }
  | { readonly rules: Readonly<Record<string, Rule<unknown>>> };

/** A rule that takes a value as it is, if it passes the test. */
export function accepting<T>(allowed: string, test: (value: unknown) => boolean, form?: Form): Rule<T> {
  return { allowed, form, read: (value) => (test(value) ? (value as T) : undefined) };
}

export const aBoolean = accepting<boolean>("true or false", (value) => typeof value === "boolean", "boolean");
export const aString = accepting<string>("a string", (value) => typeof value === "string", "text");
export const aName = accepting<string>(
  "a string that is not empty",
  (value) => typeof value === "string" && !!value,
  "text",
);
export const aRegExp = /* @__PURE__ */ accepting<RegExp>("a RegExp", (value) => value instanceof RegExp);
export const anyValue = /* @__PURE__ */ accepting("anything", () => true);
export const aCount = anInteger(1);
export const aScheduler = withMethods<SchedulerLike>("an RxJS scheduler", "schedule", "now");

export function anObject<T extends object>(): Rule<T> {
  const isObject = (value: unknown): boolean =>
    typeof value === "object" && value !== null && !Array.isArray(value) && !isObservable(value);
  return accepting("an object", isObject);
}

export function aFunction<T extends (...args: never[]) => unknown>(): Rule<T> {
  return accepting("a function", (value) => typeof value === "function");
}

export function anObservable<T>(): Rule<Observable<T>> {
  return { allowed: "an Observable", read: (value) => asObservable(value) as Observable<T> | undefined };
}

export function withMethods<T>(allowed: string, ...names: string[]): Rule<T> {
  return accepting(allowed, (value) => names.every((name) => typeof Object(value)[name] === "function"));
}

export function anInteger(least: number, most = Infinity): Rule<number> {
  return accepting(
    `a whole number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}`,
    (value) => Number.isSafeInteger(value) && (value as number) >= least && (value as number) <= most,
    { least, most },
  );
}

export function oneOf<const T>(choices: readonly T[]): Rule<T> {
  const allowed = `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`;
  return accepting(allowed, (value) => choices.includes(value as T), { choices });
}

export function keyOf<T extends object>(table: T): Rule<keyof T> {
  return oneOf(Object.keys(table) as (keyof T)[]);
}

export function either<A, B>(first: Rule<A>, second: Rule<B>): Rule<A | B> {
  return {
    allowed: `${first.allowed}, or ${second.allowed}`,
    form: { either: [first, second] },
    read: (value) => first.read(value) ?? second.read(value),
  };
}

export function listOf<T>(item: Rule<T>): Rule<T[]> {
  return {
    allowed: `a list in which each item is ${item.allowed}`,
    form: { item },
    read(value) {
      const items = Array.isArray(value) ? Array.from(value, (each) => item.read(each)) : [undefined];
      return items.includes(undefined) ? undefined : (items as T[]);
    },
  };
}
