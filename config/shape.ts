import { show } from "../src/options/read-options.js";
import { findName, Mistake, type Path, unknownName } from "./config-error.js";
import { expandVariables, hasVariable } from "./variables.js";

// A shape is the one source of a config value's type, its validation and its JSON Schema.

export interface Reading {
  readonly started: number;
  /** Whether to check a value with its variables filled in, but return it as written, so that no secret is saved. */
  readonly keepVariables: boolean;
  /** How a number was written in a file, which tells 10.000 from 10. */
  readonly sourceOf?: ((path: Path) => string | undefined) | undefined;
}

export interface Shape<T> {
  readonly schema: object;
  /** Returns the value in its canonical spelling, or throws a `Mistake`. */
  read(value: unknown, path: Path, reading: Reading): T;
}

export type Shapes = Readonly<Record<string, Shape<unknown>>>;
export type TypeOf<S> = S extends Shape<infer T> ? T : never;
export type TypesOf<S extends Shapes> = { -readonly [Key in keyof S]: TypeOf<S[Key]> };

/** Text with `${…}` in it may stand for any number, boolean or name. */
export type Variable = `${string}\${${string}}${string}`;
export const orVariable = (schema: object): object => ({ anyOf: [schema, { type: "string", pattern: "\\$\\{" }] });

const BOOLEANS: Record<string, boolean> = {
  true: true,
  yes: true,
  on: true,
  1: true,
  false: false,
  no: false,
  off: false,
  0: false,
};

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const nameAt = (path: Path): string => path.findLast((key) => typeof key === "string") ?? "a config";

export function wrong(allowed: string, value: unknown, path: Path): Mistake {
  return new Mistake(`${nameAt(path)} must be ${allowed}, but is ${show(value)}`, path);
}

/** `parse` is given the value with its variables filled in, and returns `undefined` to refuse it. */
export function scalar<T>(
  schema: object,
  allowed: string,
  parse: (value: unknown, path: Path, reading: Reading) => T | undefined,
): Shape<T> {
  return {
    schema,
    read(value, path, reading) {
      const { started, keepVariables } = reading;
      const filled = hasVariable(value) ? expandVariables(value, path, started) : value;
      const parsed = parse(filled, path, reading);
      if (parsed === undefined) throw wrong(allowed, filled, path);
      return keepVariables && hasVariable(value) ? (value as T) : parsed;
    },
  };
}

export const text = scalar({ type: "string" }, "a string", (value) => (typeof value === "string" ? value : undefined));

export const boolean = scalar<boolean | Variable>(orVariable({ type: "boolean" }), "true or false", (value) => {
  const word = typeof value === "object" ? "" : String(value).trim().toLowerCase();
  return Object.hasOwn(BOOLEANS, word) ? BOOLEANS[word] : undefined;
});

/** One of some names, in any letter case, or in another spelling that `respell` knows. */
export function choice<const Name extends string>(
  names: readonly Name[],
  kind?: string,
  respell?: (given: string) => unknown,
): Shape<Name | Variable> {
  return scalar(orVariable({ enum: names }), `one of ${names.join(", ")}`, (value, path) => {
    if (typeof value !== "string") return undefined;
    const name = findName(value, names) ?? names.find((each) => each === respell?.(value));
    if (name === undefined) throw new Mistake(unknownName(kind ?? nameAt(path), value, names), path);
    return name;
  });
}

export function list<T>(item: Shape<T>): Shape<T[]> {
  return {
    schema: { type: "array", items: item.schema },
    read(value, path, reading) {
      if (!Array.isArray(value)) throw wrong("a list", value, path);
      return Array.from(value, (each, index) => item.read(each, [...path, index], reading));
    },
  };
}

/** An object whose keys are the user's. */
export function table<T>(item: Shape<T>): Shape<Record<string, T>> {
  return {
    schema: { type: "object", additionalProperties: item.schema },
    read(value, path, reading) {
      if (!isRecord(value)) throw wrong("an object", value, path);
      return Object.fromEntries(
        Object.entries(value).map(([key, each]) => [key, item.read(each, [...path, key], reading)]),
      );
    },
  };
}

export function record<Required extends Shapes, Optional extends Shapes>(
  required: Required,
  optional: Optional,
): Shape<TypesOf<Required> & Partial<TypesOf<Optional>>> {
  const shapes: Shapes = { ...required, ...optional };
  const names = Object.keys(shapes);
  const properties = Object.fromEntries(names.map((name) => [name, shapes[name]!.schema]));
  return {
    schema: { type: "object", properties, required: Object.keys(required), additionalProperties: false },
    read(value, path, reading) {
      if (!isRecord(value)) throw wrong("an object", value, path);
      const result: Record<string, unknown> = {};
      for (const [key, each] of Object.entries(value)) {
        const name = findName(key, names);
        if (name === undefined) throw new Mistake(unknownName("key", key, names), [...path, key]);
        if (name in result) throw new Mistake(`${name} is given twice`, [...path, key]);
        if (each !== undefined) result[name] = shapes[name]!.read(each, [...path, key], reading);
      }
      const missing = Object.keys(required).find((name) => !(name in result));
      if (missing !== undefined) throw new Mistake(`${missing} is missing`, path);
      return result as TypesOf<Required> & Partial<TypesOf<Optional>>;
    },
  };
}

/** A value with a short form, and a long one that is an object or a list. */
export function shortOrLong<Short, Long>(short: Shape<Short>, long: Shape<Long>): Shape<Short | Long> {
  const isShortAList = (short.schema as { type?: string }).type === "array";
  const isLong = (value: unknown): boolean =>
    Array.isArray(value) ? !isShortAList : typeof value === "object" && value !== null;
  return {
    schema: { anyOf: [short.schema, long.schema] },
    read: (value, path, reading) => (isLong(value) ? long : short).read(value, path, reading),
  };
}

export const MAX_DEPTH = 32;

export const anything: Shape<unknown> = {
  schema: {},
  read(value, path, reading) {
    if (path.length > MAX_DEPTH) throw new Mistake(`this is nested more than ${MAX_DEPTH} deep`, path);
    if (typeof value === "string") return text.read(value, path, reading);
    return Array.isArray(value)
      ? list(anything).read(value, path, reading)
      : isRecord(value)
        ? table(anything).read(value, path, reading)
        : value;
  },
};

/** Adds a check, by a function of the library that throws when a value is wrong. */
export function checked<T>(shape: Shape<T>, check: (value: T) => unknown): Shape<T> {
  return {
    schema: shape.schema,
    read(value, path, reading) {
      const filled = shape.read(value, path, { ...reading, keepVariables: false });
      try {
        check(filled);
      } catch (error) {
        throw new Mistake((error as Error).message, path);
      }
      return shape.read(value, path, reading);
    },
  };
}
