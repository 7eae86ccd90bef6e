import { thrownMarker } from "./markers.js";

/** Reads a property. If that throws, a marker stands in its place. */
export function read(source: object, key: string | number): unknown {
  try {
    return (source as Record<string | number, unknown>)[key];
  } catch (thrown) {
    return thrownMarker(thrown);
  }
}

const ERROR_PARTS = ["name", "message", "stack", "code", "cause", "errors"] as const;

type ErrorParts = Partial<Record<(typeof ERROR_PARTS)[number], unknown>>;

/** The standard parts of an error, own or inherited. Reading them by name is much the faster way. */
export function partsOfError(error: Error): ErrorParts {
  try {
    const { name, message, stack, code, cause, errors }: ErrorParts = error;
    return { name, message, stack, code, cause, errors };
  } catch {
    return Object.fromEntries(ERROR_PARTS.map((key) => [key, read(error, key)]));
  }
}
