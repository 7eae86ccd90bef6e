import type { MonoTypeOperatorFunction } from "rxjs";
import type { LogEvent } from "../src/events/log-event.js";
import { globsTest } from "../src/loggers/glob.js";
import { readValue } from "../src/options/read-options.js";
import { aString, either, listOf } from "../src/options/rule.js";
import { filterEvents } from "./filter-events.js";

type Named = Pick<LogEvent, "logger">;

/**
 * Passes the events whose logger fits one of some globs. `*` is any text, `?` one character, and a leading `!` excludes.
 *
 *     source                -a-b-c-|    a: db, b: db.pool, c: http
 *     loggerMatches("db*")  -a-b---|
 *
 * @example log$.pipe(loggerMatches(["db*", "!db.pool"]), toFile("db.log"))
 */
export function loggerMatches<T extends Named | readonly Named[] = LogEvent>(
  globs: string | readonly string[],
): MonoTypeOperatorFunction<T> {
  const fits = globsTest([readValue("loggerMatches", "globs", globs, either(aString, listOf(aString)))].flat());
  // It reads only the logger's name, so it takes more than whole events.
  return filterEvents((event) => fits(event?.logger ?? "")) as unknown as MonoTypeOperatorFunction<T>;
}
