/** The built-in kind of an object, such as `"Map"`. Unlike `instanceof`, it holds across realms. */
export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether this is an object literal or has no prototype, in any realm. It throws for a revoked Proxy. */
export function isPlain(value: object): boolean {
  if (value.constructor === Object) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  return (
    prototype === null || (Object.getPrototypeOf(prototype) === null && className(prototype as object) === "Object")
  );
}

/** Whether an argument is a set of fields: a plain object that has no `toJSON` to speak for it. */
export function isFieldSet(value: unknown): value is object {
  try {
    return typeof value === "object" && value !== null && isPlain(value) && !hasToJson(value);
  } catch {
    return false;
  }
}

export function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as { toJSON?: unknown }).toJSON === "function";
}

export function isError(value: unknown): value is Error {
  try {
    if (typeof value !== "object" || value === null || value.constructor === Object) return false;
    return value instanceof Error || ["Error", "DOMException"].includes(tagOf(value));
  } catch {
    return false;
  }
}

export function className(value: object): string {
  const name: unknown = value.constructor?.name;
  return typeof name === "string" && name !== "" ? name : "Object";
}
