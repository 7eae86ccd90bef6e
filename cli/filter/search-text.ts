import type { LogEvent } from "../../src/events/log-event.js";
import { text } from "../../src/formats/text.js";
import { isUnparsed } from "../../src/reading/parse-line.js";

/** Makes the text that is searched, in lower case: an event as it is printed, and its strings where printing changes them. */
export function searchText(timeZone: string | undefined): (event: LogEvent) => string {
  const print = text({ timeZone });
  return (event) => {
    if (isUnparsed(event)) return event.message.toLowerCase();
    const printed = print(event);
    const isChanged = printed.includes("\\") || printed.includes("\n");
    return (
      isChanged ? [printed, ...stringsIn([event.message, event.fields, event.error])].join("\n") : printed
    ).toLowerCase();
  };
}

function stringsIn(value: unknown): string[] {
  const strings: string[] = [];
  for (const pending = [value]; pending.length > 0;) {
    const next = pending.pop();
    if (typeof next === "string") strings.push(next);
    else if (typeof next === "object" && next !== null) for (const inner of Object.values(next)) pending.push(inner);
  }
  return strings;
}
