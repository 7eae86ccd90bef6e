import { isObservable, type Observable, type SchedulerLike } from "rxjs";

/** What an option may be. `read` returns the value in its working form, or `undefined` to refuse it. */
export interface Rule<T> {
  readonly allowed: string;
  read(value: unknown): T | undefined;
}

/** A rule that takes a value as it is, if it passes the test. */
export function accepting<T>(allowed: string, test: (value: unknown) => boolean): Rule<T> {
  return { allowed, read: (value) => (test(value) ? (value as T) : undefined) };
}

export const aBoolean = accepting<boolean>("true or false", (value) => typeof value === "boolean");
export const aString = accepting<string>("a string", (value) => typeof value === "string");
export const aName = accepting<string>("a string that is not empty", (value) => typeof value === "string" && !!value);
export const aCount = anInteger(1);
export const aScheduler = withMethods<SchedulerLike>("an RxJS scheduler", "schedule", "now");

export function anObject<T extends object>(): Rule<T> {
  return accepting("an object", (value) => typeof value === "object" && value !== null && !Array.isArray(value));
}

export function aFunction<T extends (...args: never[]) => unknown>(): Rule<T> {
  return accepting("a function", (value) => typeof value === "function");
}

export function anObservable<T>(): Rule<Observable<T>> {
  return accepting("an Observable", isObservable);
}

export function withMethods<T>(allowed: string, ...names: string[]): Rule<T> {
  return accepting(allowed, (value) => names.every((name) => typeof Object(value)[name] === "function"));
}

export function anInteger(least: number, most = Infinity): Rule<number> {
  return accepting(
    `a whole number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}`,
    (value) => Number.isSafeInteger(value) && (value as number) >= least && (value as number) <= most,
  );
}

export function oneOf<const T>(choices: readonly T[]): Rule<T> {
  const allowed = `one of ${choices.map((choice) => JSON.stringify(choice)).join(", ")}`;
  return accepting(allowed, (value) => choices.includes(value as T));
}

export function keyOf<T extends object>(table: T): Rule<keyof T> {
  return oneOf(Object.keys(table) as (keyof T)[]);
}

export function either<A, B>(first: Rule<A>, second: Rule<B>): Rule<A | B> {
  return {
    allowed: `${first.allowed}, or ${second.allowed}`,
    read: (value) => first.read(value) ?? second.read(value),
  };
}

export function listOf<T>(item: Rule<T>): Rule<T[]> {
  return {
    allowed: `a list in which each item is ${item.allowed}`,
    read(value) {
      const items = Array.isArray(value) ? Array.from(value, (each) => item.read(each)) : [undefined];
      return items.includes(undefined) ? undefined : (items as T[]);
    },
  };
}
