import { filter, type MonoTypeOperatorFunction } from "rxjs";
import type { LogEvent } from "../src/events/log-event.js";
import { matchesGlob } from "../src/loggers/glob.js";
import { readValue } from "../src/options/read-options.js";
import { aString, either, listOf } from "../src/options/rule.js";

/**
 * Passes the events whose logger fits one of some globs. `*` is any text, `?` one character, and a leading `!` excludes.
 *
 *     source                -a-b-c-|    a: db, b: db.pool, c: http
 *     loggerMatches("db*")  -a-b---|
 *
 * @example log$.pipe(loggerMatches(["db*", "!db.pool"]), toFile("db.log"))
 */
export function loggerMatches<T extends Pick<LogEvent, "logger"> = LogEvent>(
  globs: string | readonly string[],
): MonoTypeOperatorFunction<T> {
  const all = [readValue("loggerMatches", "globs", globs, either(aString, listOf(aString)))].flat();
  const excluded = all.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const included =
    all.length > 0 && excluded.length === all.length ? ["*"] : all.filter((glob) => !glob.startsWith("!"));
  return filter((event) => {
    const fits = (glob: string): boolean => matchesGlob(glob, event?.logger ?? "");
    return included.some(fits) && !excluded.some(fits);
  });
}
