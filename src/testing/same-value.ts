/** An expected value that decides for itself what it matches. Jest and Vitest know this shape, and make such values too. */
export interface Matcher {
  asymmetricMatch(actual: unknown): boolean;
}

export const isMatcher = (value: unknown): value is Matcher => typeof Object(value).asymmetricMatch === "function";

/** Deep equality, for any test framework. With `partly`, an object may have more keys than `expected` names. */
export function sameValue(actual: unknown, expected: unknown, partly = false): boolean {
  if (Object.is(actual, expected)) return true;
  if (isMatcher(expected)) return expected.asymmetricMatch(actual);
  if (partly && expected instanceof RegExp) return typeof actual === "string" && actual.search(expected) >= 0;
  if (typeof actual !== "object" || typeof expected !== "object" || !actual || !expected) return false;
  const [left, right] = [partsOf(actual), partsOf(expected)];
  if (Array.isArray(left) !== Array.isArray(right) || (Array.isArray(left) && left.length !== right.length))
    return false;
  const keys = [...Object.keys(right), ...(partly ? [] : Object.keys(left))];
  return keys.every((key) => sameValue(left[key], right[key], partly));
}

/** What tells one object from another, including what built-in kinds keep out of their keys. */
function partsOf(value: object): Record<string, unknown> {
  if (value instanceof Error) return { ...value, name: value.name, message: value.message };
  if (value instanceof Map || value instanceof Set) return { entries: [...value] };
  if (value instanceof Date) return { time: value.getTime() };
  return value instanceof RegExp || value instanceof URL ? { text: String(value) } : (value as Record<string, unknown>);
}
