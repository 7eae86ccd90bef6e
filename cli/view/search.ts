import type { LogEvent } from "../../src/events/log-event.js";
import { allOf, type Criteria, eventTest } from "../filter/event-test.js";

type Searched = LogEvent & { readonly searchText: string };

const NAME = String.raw`[\p{L}_@$][\p{L}\d_@$.-]*`;
const QUOTED = String.raw`"(?:[^"\\]|\\.)*"|'[^']*'`;
const TERM = new RegExp(String.raw`(${NAME}\s*[!=<>~]*[=<>~]\s*(?:${QUOTED}|\S*))|"((?:[^"\\]|\\.)*)"?|(\S+)`, "gu");
const IS_NAME = new RegExp(`^${NAME}$`, "u");

/** The test of the search box: an event has to fit each expression, and to have each word and each phrase in quotes. */
export function searchTest(search: string): (event: Searched) => boolean {
  const testOf = (criteria: Criteria): ((event: Searched) => boolean) =>
    eventTest<Searched>(criteria, (event) => event.searchText);
  const tests = [...search.matchAll(TERM)].map(([, expression, phrase, word]) => {
    if (expression) return testOf({ where: [expression] });
    const hasText = testOf({ grep: [word ?? phrase!.replace(/\\(["\\])/g, "$1")] });
    if (!word?.includes(".") || !IS_NAME.test(word)) return hasText;
    // A row shows a nested field by its path, which its text does not have.
    const hasField = testOf({ where: [word] });
    return (event: Searched) => hasText(event) || hasField(event);
  });
  return allOf(tests);
}

/** The expression that finds a value, unless the search box could not hold it. */
export function searchFor(name: string, text: string): string | undefined {
  if (!IS_NAME.test(name) || text.length > 500 || /[\p{Cc}\p{Cs}]/u.test(text)) return undefined;
  return `${name}=${/^[\w/@][^\s"']*$/.test(text) ? text : `"${text.replace(/["\\]/g, "\\$&")}"`}`;
}
