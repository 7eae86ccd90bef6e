import type { MonoTypeOperatorFunction } from "rxjs";
import { fixedNaming } from "../../../src/archives/fixed-naming.js";
import type { Lister, Naming } from "../../../src/archives/naming.js";
import { escapeFlags, isTimed, resolvePattern, timedNaming } from "../../../src/archives/timed-naming.js";
import { FaultReporter } from "../../../src/diagnostics/fault-reporter.js";
import type { Acceptable, LogEvent } from "../../../src/events/log-event.js";
import { readValue, show } from "../../../src/options/read-options.js";
import { aTimePattern } from "../../../src/time/strftime.js";
import { LOCAL } from "../../../src/time/zone.js";
import { Pace } from "../../pace.js";
import { sink } from "../../sink.js";
import { AgeWatch } from "../age-watch.js";
import { aPath, settlePath } from "../file-options.js";
import { behindLinks } from "../open-to-append.js";
import { Archives } from "./archives.js";
import { onDemand } from "./demands.js";
import { FRESH_LISTING } from "./listing.js";
import { expire } from "./retention.js";
import { RollingFile } from "./rolling-file.js";
import { readRollingOptions, type RollingFileOptions, type RollingSettings } from "./rolling-options.js";

/**
 * Writes to a file that becomes an archive, such as `app.2026-03-01.1.log`, when it is full or its period is over.
 * A path with strftime flags names the live file by its time. Several processes may share one path.
 * Nothing is deleted unless a retention option asks for it.
 *
 * @example log$.pipe(toRollingFile("logs/app.log", { every: "day", maxAge: "30d", compress: true }))
 */
export function toRollingFile<T extends Acceptable = LogEvent>(
  path: string | URL,
  options: RollingFileOptions = {},
): MonoTypeOperatorFunction<T> {
  const given = readValue("toRollingFile", "path", path, aPath);
  const settings = readRollingOptions("toRollingFile", options, {});
  const naming = namingFor(
    "toRollingFile",
    path instanceof URL ? escapeFlags(given) : resolvePattern(settlePath("toRollingFile", given)),
    settings,
  );
  const name = `toRollingFile(${given})`;
  return sink(
    name,
    (frame) => {
      const faults = new FaultReporter(name);
      const ages = new AgeWatch(frame, settings.maxAge, (now) =>
        faults.attempt(() => expire(new Archives(naming, FRESH_LISTING), settings, now)),
      );
      const surroundings = { frame, settings, pace: new Pace(), listing: FRESH_LISTING, ages };
      const file = new RollingFile(naming, surroundings);
      const stopHearing = onDemand(surroundings, () => file.rotateNow());
      return { write: (event) => file.write(event), close: () => (stopHearing(), ages.stop(), file.close()) };
    },
    settings.format,
  );
}

export function namingFor(
  owner: string,
  pattern: string,
  { naming, timeZone = LOCAL }: RollingSettings,
  lister?: Lister,
): Naming {
  // Where the path is a symbolic link, it is the file behind it that rotates, and the link stays.
  if (!isTimed(pattern))
    return fixedNaming(behindLinks(pattern.replaceAll("%%", "%")), naming ?? "dated", timeZone, lister);
  readValue(owner, "path", pattern, {
    ...aTimePattern,
    allowed: 'a path in which "%" starts a strftime flag or is doubled',
  });
  if (naming !== undefined)
    throw new TypeError(`${owner}: naming must be left out for a path with time flags, but is ${show(naming)}`);
  return timedNaming(pattern, timeZone, lister);
}
