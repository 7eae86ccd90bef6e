import type { MonoTypeOperatorFunction } from "rxjs";
import type { Lister, Naming } from "../../../src/archives/naming.js";
import { escapeFlags, resolvePattern } from "../../../src/archives/timed-naming.js";
import { KeyTable } from "../../../src/events/key-table.js";
import type { Acceptable, LogEvent } from "../../../src/events/log-event.js";
import { reportFailure } from "../../../src/diagnostics/diagnostics.js";
import { FaultReporter } from "../../../src/diagnostics/fault-reporter.js";
import { readValue, show } from "../../../src/options/read-options.js";
import { aCount, aFunction } from "../../../src/options/rule.js";
import { Pace } from "../../pace.js";
import { type Outlet, sink } from "../../sink.js";
import { AgeWatch } from "../age-watch.js";
import { aPath, settlePath } from "../file-options.js";
import { fileOutlet } from "../file-outlet.js";
import { Archives } from "../rolling/archives.js";
import { onDemand } from "../rolling/demands.js";
import { SharedListing } from "../rolling/listing.js";
import { expire } from "../rolling/retention.js";
import { RollingFile } from "../rolling/rolling-file.js";
import { readRollingOptions, type RollingFileOptions, ROTATION_RULES } from "../rolling/rolling-options.js";
import { namingFor } from "../rolling/to-rolling-file.js";
import { keyName } from "./key-name.js";
import { keysOnDisk, PLACEHOLDER } from "./keys-on-disk.js";
import { spellings } from "./spellings.js";

/** The files roll if any option of rotation or retention is given. */
export interface FilePerKeyOptions extends Omit<RollingFileOptions, "append" | "rotateOnStart" | "background"> {
  /** Which file an event goes to. If it throws or gives nothing, that is the file of the key `%none`. */
  readonly key: (event: LogEvent) => unknown;
  /** How many files may be open. The one unused for longest is closed. 64 by default. */
  readonly maxOpen?: number;
}

const OWNER = "toFilePerKey";

export const PER_KEY_RULES = { key: aFunction(), maxOpen: aCount };

/**
 * Writes each event to the file of its key, which takes the place of `{key}` in the path. No key can leave the folder.
 *
 * @example log$.pipe(toFilePerKey("logs/{key}.log", { key: (event) => event.fields.tenant }))
 */
export function toFilePerKey<T extends Acceptable = LogEvent>(
  path: string,
  options: FilePerKeyOptions,
): MonoTypeOperatorFunction<T> {
  const given = readValue(OWNER, "path", path, aPath);
  const pattern = resolvePattern(settlePath(OWNER, given));
  if (!pattern.includes(PLACEHOLDER))
    throw new TypeError(`${OWNER}: path must hold ${PLACEHOLDER}, but is ${show(given)}`);
  const { key, maxOpen = 64, ...settings } = readRollingOptions(OWNER, options, PER_KEY_RULES);
  const keyOf = readValue(OWNER, "key", key, aFunction<FilePerKeyOptions["key"]>());
  for (const option of ["append", "rotateOnStart", "background"] as const) {
    if (option in settings)
      throw new TypeError(`${OWNER}: ${option} is not an option here, since files are closed and opened again`);
  }

  const name = `${OWNER}(${given})`;
  const rolls =
    namingFor(OWNER, pattern, settings).moves || Object.keys(ROTATION_RULES).some((option) => option in settings);
  const namingOf = (part: string, lister?: Lister): Naming =>
    namingFor(OWNER, pattern.split(PLACEHOLDER).join(escapeFlags(part)), settings, lister);
  const partOf = (event: LogEvent): string => {
    try {
      const part = keyName(keyOf(event));
      // Or the file of "web_01" would pass for an archive of "web".
      return settings.naming === "numbered" ? part.replace(/_(?=\d)/g, "%5F") : part;
    } catch (error) {
      reportFailure(name, error);
      return keyName(undefined);
    }
  };

  return sink(
    name,
    (frame) => {
      const faults = new FaultReporter(name);
      const listing = new SharedListing();
      const lister: Lister = (folder, words) => listing.namesIn(folder, words);
      const ages = new AgeWatch(frame, settings.maxAge, (now) => {
        for (const part of faults.attempt(() => keysOnDisk(pattern)) ?? [])
          faults.attempt(() => expire(new Archives(namingOf(part, lister), listing), settings, now));
      });
      const surroundings = { frame, settings, pace: new Pace(), listing, ages };
      const open = (part: string): Outlet & { rotateNow?(): void } =>
        rolls
          ? new RollingFile(namingOf(part, lister), surroundings)
          : fileOutlet(frame, namingOf(part).livePath(0), settings, surroundings.pace);
      const files = new KeyTable(open, maxOpen, (file) => file.close?.());
      const spell = spellings(pattern, (part) => namingOf(part).livePath(Date.now()));

      /** The keys that have been written since `rotateOn` last emitted, open or not. */
      const written = new Set<string>();
      const stopHearing = onDemand(surroundings, () => {
        for (const part of written) files.get(part).rotateNow!();
        written.clear();
      });
      return {
        write(event) {
          const part = spell(partOf(event));
          if (settings.rotateOn) written.add(part);
          files.get(part).write(event);
        },
        close() {
          stopHearing();
          ages.stop();
          for (const file of files.values()) file.close?.();
        },
      };
    },
    settings.format,
  );
}
