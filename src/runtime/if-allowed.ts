/** The result of a task that may be refused, as by a mount, a permission model or a parser, or `undefined` if it throws. */
export function ifAllowed<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}
