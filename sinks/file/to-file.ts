import type { MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { anInteger, type Rule } from "../../src/options/rule.js";
import { sink } from "../sink.js";
import { aPath, FILE_RULES, type FileOptions, settlePath } from "./file-options.js";
import { fileOutlet } from "./file-outlet.js";

const aTarget: Rule<string | number> = {
  ...aPath,
  why: (value) => (typeof value === "string" ? aPath.why!(value) : "It may also be an open descriptor or FileHandle"),
  read: (value) => aPath.read(value) ?? anInteger(0).read(Object(value).fd ?? value),
};

/**
 * Writes each event as a line to a file, making its folder if need be. A descriptor or FileHandle of your own is
 * written as it is, and is yours to close once the sink has ended.
 *
 * @example log$.pipe(toFile("logs/app.log", { append: false }))
 */
export function toFile<T extends Acceptable = LogEvent>(
  path: string | URL | number | { readonly fd: number },
  options: FileOptions = {},
): MonoTypeOperatorFunction<T> {
  const given = readValue("toFile", "path", path, aTarget);
  const settings = readOptions("toFile", options, FILE_RULES);
  if (typeof given === "number" && settings.append === false)
    throw new TypeError("toFile: append must be left out for a descriptor. Open the file as you want it");
  const absolute = typeof given === "number" ? `/dev/fd/${given}` : settlePath("toFile", given);
  return sink(`toFile(${given})`, (frame) => fileOutlet(frame, absolute, settings), settings.format);
}
