import { textOf } from "./format.js";
import { writeText } from "./write-string.js";

/**
 * Escapes text as the built-in text formats do, so that it can neither forge a line nor drive a terminal. Line breaks,
 * control characters, direction overrides and lone surrogates become JSON's escapes. Quotes, backslashes and tabs stay.
 * Any other value is first made a string.
 *
 * @example toConsole({ format: (event) => `${event.level} ${escapeText(event.message)}` })
 */
export function escapeText(text: unknown): string {
  return textOf((out) => writeText(out, String(text)));
}
