import type { Observable } from "rxjs";
import type { LogEvent } from "../events/log-event.js";
import { type LogSource, type ReadOptions, readSources } from "./read-sources.js";

export type { ReadOptions };

/**
 * The events in log files or in a stream, gzipped or not, read in flat memory: JSON, logfmt, syslog and text, also behind
 * a container's prefix. Any other line becomes an event with that text as its message, and the field `unparsed`.
 * It pauses while a queue of its pipeline is filling.
 *
 * @example readLogs("logs/app.log", { archives: true }).pipe(levelAtLeast("error"), toConsole())
 */
export function readLogs(source: LogSource | readonly LogSource[], options: ReadOptions = {}): Observable<LogEvent> {
  return readSources([source].flat(), options, {});
}
