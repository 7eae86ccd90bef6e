/** The version covers the shape of every shared value: raise it when one of them changes. */
const KEY = Symbol.for("rxlog.v1");

// A Map, because Jest rewrites the properties of whatever a test leaves on the global object.
const values = ((globalThis as { [KEY]?: Map<string, unknown> })[KEY] ??= new Map());

/** The one value of this name in the realm, so that two installed copies of the package act as one. */
export function shared<T>(name: string, create: () => T): T {
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}
