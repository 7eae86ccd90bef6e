import { basename } from "node:path";
import { EMPTY, Subject } from "rxjs";
import { diagnostics$, type LogEvent } from "../../index.js";
import { DEFAULT_VIEW_PORT } from "../../sinks/view/protocol.js";
import { anInteger, type Rule } from "../../src/options/rule.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { realNow } from "../../src/runtime/real-timers.js";
import { complain, FAILURE } from "../complain.js";
import { expectedBytes } from "../expected-bytes.js";
import { searchText } from "../filter/search-text.js";
import { countOf, type Flags, readFlag } from "../flags.js";
import { input, selection, zoneOf } from "../input.js";
import { Intake } from "./intake.js";
import { LogIndex } from "./log-index.js";
import { filterIn, numberIn, type Progress, type Snapshot } from "./protocol.js";
import { type Questions, serve } from "./serve.js";

const MOST_PROBLEMS = 5;

/** With no bytes for this long, loading is over, whatever was expected. */
const LULL = 1500;

const anOrigin: Rule<string> = {
  allowed: "an http or https origin, such as https://dev.shop.example",
  read: (value) =>
    /^https?:\/\/[^*]+$/.test(String(value)) && URL.canParse(String(value)) ? new URL(String(value)).origin : undefined,
};

/** Serves the logs as a page, until the process is stopped. Files are followed, and several are merged. */
export async function view(files: readonly string[], flags: Flags): Promise<void> {
  const { listen = false } = flags;
  if (flags.origin && !listen) throw new TypeError("--origin is only for --listen");
  const origins = (flags.origin ?? []).map((origin) => readFlag("--origin", origin, anOrigin));
  const port = countOf("--port", flags.port ?? String(listen ? DEFAULT_VIEW_PORT : 0), anInteger(0, 65_535));
  const index = new LogIndex(zoneOf(flags), searchText(flags["time-zone"]));
  const name = files.map((file) => basename(file)).join(", ") || (listen ? "listening" : "stdin");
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
    const state = hasEnded && !listen ? "ended" : isLoading ? "loading" : "live";
    return { name, state, bytes, expectedBytes: expected, isFiltered, problems: problems.slice(0, MOST_PROBLEMS) };
  }
  function snapshot(parameters: URLSearchParams): Snapshot {
    const [start, count, beforeId, now, slots] = ["start", "count", "before", "at", "slots"].map((key) =>
      numberIn(parameters, key),
    );
    const sight = { start, count, beforeId, now, slots, hasInputEnded: hasEnded };
    return { progress: progress(), ...index.snapshot(filterIn(parameters), sight) };
  }
  const laneIn = (parameters: URLSearchParams): number => numberIn(parameters, "lane") ?? -1;
  const questions: Questions = new Map<string, (parameters: URLSearchParams) => unknown>([
    ["snapshot", snapshot],
    ["event", (parameters) => index.detail(numberIn(parameters, "id") ?? -1)],
    [
      "lane",
      (parameters) =>
        index.laneDetail(laneIn(parameters), numberIn(parameters, "first"), numberIn(parameters, "count")),
    ],
    ["test", (parameters) => index.marbleTest(laneIn(parameters), parameters.has("children"))],
  ]);

  const posted$ = new Subject<LogEvent>();
  posted$.pipe(selection(flags)).subscribe((event) => index.add(event));
  const intake = new Intake(origins, (events, header) => {
    for (const event of events) posted$.next(event);
    if (header) index.notePost(header);
  });

  const needsNoInput = listen && files.length === 0 && process.stdin.isTTY;
  const events$ = needsNoInput
    ? EMPTY
    : input(files, { merge: files.length > 1, ...flags, follow: true }, { onRead, isImpatient: true });
  // A file that cannot be read has been named, and a page without it would mislead.
  if (process.exitCode) return;
  try {
    console.log("%s", await serve(port, questions, listen ? intake : undefined));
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
