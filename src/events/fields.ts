import type { Fields, LoggedError, Value } from "./log-event.js";

export type DraftFields = Record<string, Value>;

/** Sets a key as data, even when it is `__proto__`. */
export function setField(fields: DraftFields, key: string, value: Value): void {
  if (key !== "__proto__") fields[key] = value;
  else Object.defineProperty(fields, key, { value, enumerable: true, writable: true, configurable: true });
}

// Inside `for…in`, the engine makes `Object.prototype.hasOwnProperty.call` free, but only when it is spelled out.

/** Copies `source` over `target`, and returns `target`. */
export function assignFields(target: DraftFields, source: Fields): DraftFields {
  for (const key in source) if (Object.prototype.hasOwnProperty.call(source, key)) setField(target, key, source[key]);
  return target;
}

/** The field of this name, or else the value at this dotted path. */
export function fieldAt(fields: Fields, name: string): Value {
  return Object.hasOwn(fields, name) ? fields[name] : valueAt(fields, name.split("."));
}

export function valueAt(value: Value, path: readonly string[]): Value {
  for (const key of path) {
    if (typeof value !== "object" || value === null || !Object.hasOwn(value, key)) return undefined;
    value = (value as Fields)[key];
  }
  return value;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Whether captured data was an Error. The stack tells it from a record that happens to have a name and a message. */
export function isLoggedError(value: unknown): value is LoggedError & { stack: string } {
  return isFields(value) && typeof value.stack === "string" && typeof value.message === "string" && "name" in value;
}
