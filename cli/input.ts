import fs from "node:fs";
import { filter, identity, map, type MonoTypeOperatorFunction, type Observable, pipe } from "rxjs";
import { isTimed } from "../src/archives/timed-naming.js";
import { aLevel } from "../src/events/level.js";
import type { LogEvent } from "../src/events/log-event.js";
import { splitRules } from "../src/loggers/level-rules.js";
import { anEncoding } from "../src/options/encoding.js";
import { type Hints, readSources } from "../src/reading/read-sources.js";
import { aZone, LOCAL, type Zone } from "../src/time/zone.js";
import { complain, FAILURE } from "./complain.js";
import { type Criteria, eventTest } from "./filter/event-test.js";
import { anInstantIn } from "./filter/parse-instant.js";
import { searchText } from "./filter/search-text.js";
import { withNeighbours } from "./filter/with-neighbours.js";
import { withoutFields } from "../src/events/without-fields.js";
import { countOf, type Flags, namesOf, readFlag } from "./flags.js";

/** The events of the files, or of stdin, that the flags ask for. A wrong flag throws. */
export function input(files: readonly string[], flags: Flags, hints: Hints): Observable<LogEvent> {
  const { archives, follow, merge, encoding, tail, keys, context, "time-zone": timeZone } = flags;
  const select = selection(flags);
  const options = {
    archives,
    follow,
    merge,
    timeZone,
    encoding: encoding && readFlag("--encoding", encoding, anEncoding),
    tail: tail === undefined ? undefined : countOf("--tail", tail),
    keys: keys && Object.fromEntries(splitRules(keys.join(","))),
  };
  const threshold = context === undefined ? criteriaOf(flags).threshold : 0;
  return readSources(sourcesOf(files), options, { ...hints, threshold }).pipe(select);
}

/** The filters that the flags ask for. A wrong flag throws. */
export function selection(flags: Flags): MonoTypeOperatorFunction<LogEvent> {
  const { context, hide, "time-zone": timeZone } = flags;
  const criteria = criteriaOf(flags);
  if (criteria.since! > criteria.until!) throw new TypeError("--since is later than --until");
  const matches = eventTest(criteria, searchText(timeZone));
  const chosen = context === undefined ? filter(matches) : withNeighbours(countOf("--context", context), matches);
  const hidden = hide && namesOf(hide);
  return pipe(chosen, hidden ? map((event) => withoutFields(event, hidden)) : identity);
}

export const zoneOf = ({ "time-zone": name }: Flags): Zone =>
  name === undefined ? LOCAL : readFlag("--time-zone", name, aZone);

function criteriaOf(flags: Flags): Criteria {
  const { level = [], since = [], until = [], logger, where, grep } = flags;
  const anInstant = anInstantIn(zoneOf(flags));
  return {
    threshold: Math.max(0, ...level.map((each) => readFlag("--level", each, aLevel))),
    since: Math.max(...since.map((each) => readFlag("--since", each, anInstant))),
    until: Math.min(...until.map((each) => readFlag("--until", each, anInstant))),
    loggers: logger && namesOf(logger),
    where,
    grep,
  };
}

/** As with `cat`, a file that cannot be read does not keep the others from being read. */
function sourcesOf(files: readonly string[]): (string | NodeJS.ReadStream)[] {
  if (files.length === 0 && process.stdin.isTTY) throw new TypeError("name a file, or pipe a log in");
  return (files.length === 0 ? ["-"] : files)
    .filter((file) => file === "-" || isTimed(file) || isReadable(file))
    .map((file) => (file === "-" ? process.stdin : file));
}

function isReadable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.R_OK);
    if (fs.statSync(file).isDirectory()) throw new Error(`EISDIR: ${file} is a folder`);
    return true;
  } catch (error) {
    complain(FAILURE, error);
    return false;
  }
}
