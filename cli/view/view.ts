import { basename } from "node:path";
import { diagnostics$ } from "../../index.js";
import { anInteger } from "../../src/options/rule.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { realNow } from "../../src/runtime/real-timers.js";
import { complain, FAILURE } from "../complain.js";
import { expectedBytes } from "../expected-bytes.js";
import { searchText } from "../filter/search-text.js";
import { countOf, type Flags } from "../flags.js";
import { input, zoneOf } from "../input.js";
import { LogIndex } from "./log-index.js";
import { filterIn, numberIn, type Progress, type Snapshot } from "./protocol.js";
import { serve } from "./serve.js";

const MOST_PROBLEMS = 5;

/** With no bytes for this long, loading is over, whatever was expected. */
const LULL = 1500;

/** Serves the logs as a page, until the process is stopped. Files are followed, and several are merged. */
export async function view(files: readonly string[], flags: Flags): Promise<void> {
  const port = countOf("--port", flags.port ?? "0", anInteger(0, 65_535));
  const index = new LogIndex(zoneOf(flags), searchText(flags["time-zone"]));
  const name = files.map((file) => basename(file)).join(", ") || "stdin";
  const expected = expectedBytes(files, flags);
  const isFiltered = [flags.level, flags.logger, flags.since, flags.until, flags.grep, flags.where].some(Boolean);
  const problems: string[] = [];
  let [bytes, lastRead, hasEnded] = [0, realNow(), false];

  function onRead(count: number): void {
    bytes += count;
    lastRead = realNow();
  }
  function progress(): Progress {
    const isLoading = bytes < expected && realNow() < lastRead + LULL;
    const state = hasEnded ? "ended" : isLoading ? "loading" : "live";
    return { name, state, bytes, expectedBytes: expected, isFiltered, problems: problems.slice(0, MOST_PROBLEMS) };
  }
  function snapshot(parameters: URLSearchParams): Snapshot {
    const [start, count, beforeId] = ["start", "count", "before"].map((key) => numberIn(parameters, key));
    return { progress: progress(), ...index.snapshot(filterIn(parameters), { start, count, beforeId }) };
  }
  const detail = (parameters: URLSearchParams): unknown => index.detail(numberIn(parameters, "id") ?? -1);

  const events$ = input(files, { merge: files.length > 1, ...flags, follow: true }, { onRead, isImpatient: true });
  // A file that cannot be read has been named, and a page without it would mislead.
  if (process.exitCode) return;
  try {
    console.log(
      "%s",
      await serve(
        port,
        new Map([
          ["snapshot", snapshot],
          ["event", detail],
        ]),
      ),
    );
  } catch (error) {
    return complain(FAILURE, error);
  }
  diagnostics$.subscribe((each) => each.kind === "failed" && problems.push(`${each.source}: ${messageOf(each.error)}`));
  events$.subscribe({
    next: (event) => index.add(event),
    complete: () => (hasEnded = true),
    error(error: unknown) {
      hasEnded = true;
      problems.push(messageOf(error));
      complain(FAILURE, error);
    },
  });
}
