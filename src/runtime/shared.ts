/**
 * The one value of this name in the realm, so that two installed copies of the package act as one.
 * The version in the key covers the shape of every shared value: raise it when one of them changes.
 */
export function shared<T>(name: string, create: () => T): T {
  const realm = globalThis as Record<symbol, T | undefined>;
  const key = Symbol.for(`rxlog.v1.${name}`);
  if (!(key in realm)) Object.defineProperty(realm, key, { value: create(), configurable: true });
  return realm[key] as T;
}
