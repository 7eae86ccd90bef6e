// What `#platform` is outside browsers. The split keeps the text formats and source maps out of a page's bundle.
import type { LogEvent } from "../../events/log-event.js";
import type { Format } from "../../formats/format.js";
import { text } from "../../formats/text.js";

export { originalSite } from "../../loggers/source-map.js";

let format: Format | undefined;

/** Prints an event that has no pipeline yet. */
export function printUnconfigured(event: LogEvent): void {
  console.error("%s", (format ??= text())(event));
}
