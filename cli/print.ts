import fs from "node:fs";
import { type Format, json, logfmt, pattern, type PatternOptions, text, toConsole } from "../index.js";
import { defineFormat, encoderOf } from "../src/formats/format.js";
import { writeText } from "../src/formats/write-string.js";
import { show } from "../src/options/read-options.js";
import { isUnparsed } from "../src/reading/parse-line.js";
import { complain, FAILURE } from "./complain.js";
import type { Flags } from "./flags.js";
import { input } from "./input.js";
import { progress } from "./progress.js";
import { writePairs } from "../src/formats/write-pairs.js";
import { expectedBytes } from "./expected-bytes.js";

/** Prints the logs. */
export function print(files: readonly string[], flags: Flags): void {
  const events$ = input(files, flags, { onRead: flags.follow ? undefined : progress(expectedBytes(files, flags)) });
  const sink = toConsole({ format: formatOf(flags), color: flags["no-color"] ? false : flags.color, flush: "auto" });
  // Ctrl-C also reaches the program before the pipe, whose last lines are still to come. A second one ends us.
  if ((files.length === 0 || files.includes("-")) && isPipe(0)) process.once("SIGINT", () => {});
  events$.pipe(sink).subscribe({ error: (error: unknown) => complain(FAILURE, error) });
}

function isPipe(descriptor: number): boolean {
  const stats = fs.fstatSync(descriptor);
  return stats.isFIFO() || stats.isSocket();
}

function formatOf({ format: name = "text", dialect, "time-zone": timeZone }: Flags): Format {
  if (dialect && !name.includes("%")) throw new TypeError("--dialect needs a pattern of that dialect in --format");
  if (name === "json") return json({ timeZone });
  if (name === "logfmt") return logfmt({ timeZone });
  if (name !== "text" && !dialect && !name.includes("{")) {
    throw new TypeError(
      `--format must be text, json, logfmt or a pattern such as "{level} {message}", but is ${show(name)}`,
    );
  }
  const encode = encoderOf(
    name === "text" ? text({ timeZone }) : pattern(name, { dialect, timeZone } as PatternOptions),
  );
  return defineFormat((out, event, palette) => {
    if (!isUnparsed(event)) return encode(out, event, palette);
    writeText(out, event.message);
    writePairs(out, { file: event.fields.file }, palette?.faint);
  });
}
