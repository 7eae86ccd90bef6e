import { isObservable } from "rxjs";
import { nearestName } from "./nearest-name.js";
import { anObject, type Rule } from "./rule.js";

export type Rules = Record<string, Rule<unknown>>;

/** The options that `rules` describe, in their working form. */
export type Read<R extends Rules> = { [Name in keyof R]?: R[Name] extends Rule<infer T> ? T : never };

/** Returns a value in its working form, or throws an error that names the option, the value and what is allowed. */
export function readValue<T>(owner: string, name: string, value: unknown, rule: Rule<T>): T {
  const read = rule.read(value);
  if (read !== undefined) return read;
  // `pipe(toConsole)` calls `toConsole` with the stream.
  const hint = isObservable(value) ? `. If ${owner} stands in a pipe, call it: ${owner}(…)` : "";
  throw new TypeError(`${owner}: ${name} must be ${refusalOf(value, rule)}${hint}`);
}

export function refusalOf(value: unknown, rule: Rule<unknown>): string {
  const cause = rule.why?.(value);
  return `${rule.allowed}, but is ${show(value)}${cause ? `. ${cause}` : ""}`;
}

/** Reads each option by its rule. An unknown name is an error, and `undefined` means not given. */
export function readOptions<R extends Rules>(owner: string, options: unknown, rules: R): Read<R> {
  const read: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(readValue(owner, "options", options, anObject()))) {
    if (!Object.hasOwn(rules, name)) {
      const names = Object.keys(rules);
      throw new TypeError(
        `${owner}: unknown option ${show(name)}. Did you mean "${nearestName(name, names)}"? ` +
          `The options are ${names.join(", ")}`,
      );
    }
    if (value !== undefined) read[name] = readValue(owner, name, value, rules[name]!);
  }
  return read as Read<R>;
}

/** A rule for an option that is itself an object of options. */
export function optionsOf<R extends Rules>(owner: string, rules: R): Rule<Read<R>> {
  return {
    allowed: `an object with any of ${Object.keys(rules).join(", ")}`,
    form: { rules },
    read: (value) => anObject().read(value) && readOptions(owner, value, rules),
  };
}

/** A short picture of a value, for an error message. An object's contents stay out, since they may be secret. */
export function show(value: unknown, nested = false): string {
  if (typeof value === "string") return JSON.stringify(value.length > 200 ? `${value.slice(0, 200)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null || value instanceof RegExp) return String(value);
  if (value instanceof Promise) return "a promise";
  if (!Array.isArray(value)) return isObservable(value) ? "an Observable" : "an object";
  if (nested) return "a list";
  const items = value.slice(0, 8).map((item) => show(item, true));
  return `[${items.join(", ")}${value.length > 8 ? ", …" : ""}]`;
}
