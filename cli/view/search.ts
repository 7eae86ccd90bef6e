import { allOf, eventTest } from "../filter/event-test.js";
import type { Held } from "./store.js";

const NAME = String.raw`[\p{L}_@$][\p{L}\d_@$.-]*`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const TERM = new RegExp(String.raw`(${NAME}\s*[!=<>~]*[=<>~]\s*(?:${QUOTED}|\S*))|"([^"]*)"|(\S+)`, "gu");
const IS_NAME = new RegExp(`^${NAME}$`, "u");

/** The test of the search box: an event has to fit each expression, and to have each word and each phrase in quotes. */
export function searchTest(search: string): (event: Held) => boolean {
  const tests = [...search.matchAll(TERM)].map(([, expression, phrase, word]) =>
    eventTest<Held>(expression ? { where: [expression] } : { grep: [phrase ?? word!] }, (event) => event.searchText),
  );
  return allOf(tests);
}

/** The expression that finds a value, unless the search box could not hold it. */
export function searchFor(name: string, text: string): string | undefined {
  if (!IS_NAME.test(name) || text.length > 500 || /[\p{Cc}\p{Cs}]/u.test(text)) return undefined;
  return `${name}=${/^[\w/@][^\s"']*$/.test(text) ? text : `"${text.replace(/["\\]/g, "\\$&")}"`}`;
}
