import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Observable } from "rxjs";
import { statIfPresent } from "../archives/descriptors.js";
import { listedFiles } from "../archives/listed-files.js";
import { familyOf } from "../archives/log-family.js";
import type { Chunks } from "../archives/log-file.js";
import type { LogEvent } from "../events/log-event.js";
import { Downstream } from "../lifecycle/downstream.js";
import { anEncoding } from "../options/encoding.js";
import { optionsOf, readOptions, readValue } from "../options/read-options.js";
import { aBoolean, accepting, aName, anInteger, listOf } from "../options/rule.js";
import { aZone, LOCAL } from "../time/zone.js";
import { followFile } from "./follow-file.js";
import { mergeByTime, type Read } from "./merge-by-time.js";
import { lastOf, readStream, readWhole } from "./read-whole.js";
import { rotationCheck } from "./rotation-check.js";
import { WaitingParser, type WaitingSettings } from "./waiting-parser.js";
import { givenRoles, type Part } from "./record-keys.js";

export type LogSource = string | URL | Chunks;

export interface ReadOptions {
  /** Whether to read a rolling file's archives before it, oldest first. */
  readonly archives?: boolean;
  /** Whether to go on reading as the file grows, across rotations. */
  readonly follow?: boolean;
  /** Starts each log so many events before its end. */
  readonly tail?: number;
  /** Whether to give several logs in order of time, each event with its `file`. */
  readonly merge?: boolean;
  /** The zone of times that state none. The host's by default. */
  readonly timeZone?: string;
  /** Such as `"windows-1252"`. By default UTF-8, or UTF-16 where that shows. */
  readonly encoding?: string;
  /** Where a format that we do not know has the parts of an event, such as `{ time: "when" }`. */
  readonly keys?: Readonly<Partial<Record<Part, string>>>;
}

const OWNER = "readLogs";

const isStream = (value: unknown): value is Chunks => Symbol.asyncIterator in Object(value);

const isPipe = (path: string): boolean => statIfPresent(path)?.isFIFO() === true;

const aSource = accepting<LogSource>(
  "a path",
  (value) => (typeof value === "string" && value !== "") || value instanceof URL || isStream(value),
);

const READ_RULES = {
  archives: aBoolean,
  follow: aBoolean,
  tail: anInteger(0),
  merge: aBoolean,
  timeZone: aZone,
  encoding: anEncoding,
  keys: optionsOf("keys", { time: aName, level: aName, logger: aName, message: aName, error: aName }),
};

export type Hints = Pick<WaitingSettings, "threshold" | "onRead" | "isImpatient">;

/** `readLogs`, with the hints that the command gives. */
export function readSources(given: readonly unknown[], options: ReadOptions, hints: Hints): Observable<LogEvent> {
  const {
    archives: wantsArchives = false,
    follow = false,
    tail,
    merge,
    timeZone = LOCAL,
    encoding,
    keys,
  } = readOptions(OWNER, options, READ_RULES);
  const all = readValue(OWNER, "source", given, listOf(aSource)).map((each) =>
    each instanceof URL ? fileURLToPath(each) : each,
  );
  const { paths, isWholeLog } = listedFiles(all.filter((each) => typeof each === "string"));
  // Names change in a rotation, so a shell's `app.log*` is read as the log that it stands for.
  const isOneLog = isWholeLog && paths.length === all.length && (wantsArchives || !merge);
  const archives = wantsArchives || isOneLog;
  const archived = new Set(!isOneLog && (archives || follow) ? paths.flatMap((path) => familyOf(path).archives) : []);
  const isArchive = (path: string): boolean => archived.has(resolve(path));
  // Archives that are listed too are read with their live file.
  const sources = (isOneLog ? paths.slice(-1) : paths.length === all.length ? paths : all).filter(
    (each) => isStream(each) || !(archives && isArchive(each)),
  );
  const isFollowed = (source: string | Chunks): boolean =>
    follow && (isStream(source) || !(source.endsWith(".gz") || isArchive(source) || isPipe(source)));
  // Lines that were passed over could not be counted.
  const settings = {
    ...hints,
    ...(tail !== undefined && { threshold: undefined }),
    zone: timeZone,
    keys: keys && givenRoles(keys),
    encoding,
  };

  const readOf =
    (source: string | Chunks): Read =>
    (deliver, signal) => {
      const file = isStream(source) ? "-" : source;
      const marked: typeof deliver = merge
        ? (events) => deliver(events.map((event) => ({ ...event, fields: { file, ...event.fields } })))
        : deliver;
      const parserFor = (to: typeof deliver): WaitingParser => new WaitingParser(to, settings);
      if (isStream(source)) return lastOf(tail, marked, (to) => readStream(OWNER, source, parserFor(to), signal));
      if (isFollowed(source)) return followFile(source, { archives, tail }, parserFor(marked), signal);
      return lastOf(tail, marked, (to) => readWhole(source, { archives, tail }, parserFor(to), signal));
    };

  /** Of one log's files only the last is still written to. Files of different logs are followed side by side. */
  const afterDispatch: Read = async (deliver, signal) => {
    // With its archives, a log is whole however it is rotated.
    const checks = new Map(archives ? [] : paths.map((path) => [path, rotationCheck(path)]));
    const start = (source: string | Chunks): Promise<void> => {
      if (!isStream(source)) checks.get(source)?.();
      return readOf(source)(deliver, signal);
    };
    for (const source of sources) if (!isFollowed(source) && !signal.aborted) await start(source);
    if (!signal.aborted) await Promise.all(sources.filter(isFollowed).map(start));
  };
  const read = merge ? mergeByTime(sources.map(readOf), follow) : afterDispatch;

  return new Observable((subscriber) => {
    const [stop, downstream] = [new AbortController(), new Downstream(subscriber)];
    read((events) => downstream.emitAll(events), stop.signal).then(
      () => subscriber.complete(),
      (error: unknown) => stop.signal.aborted || subscriber.error(error),
    );
    return () => stop.abort();
  });
}
