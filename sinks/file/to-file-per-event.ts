import fs from "node:fs";
import { join } from "node:path";
import type { MonoTypeOperatorFunction } from "rxjs";
import { statIfPresent } from "../../src/archives/descriptors.js";
import { destinationOf } from "../../src/archives/in-transit.js";
import { namesIn } from "../../src/archives/naming.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import type { Duration } from "../../src/options/quantities.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { aName } from "../../src/options/rule.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { isTime, parseTime, timeFormatter } from "../../src/time/strftime.js";
import { UTC } from "../../src/time/zone.js";
import { sink } from "../sink.js";
import { AgeWatch, aMaxAge } from "./age-watch.js";
import { remove } from "./custody.js";
import { aPath, FILE_RULES, settlePath } from "./file-options.js";
import { randomHex } from "./random-hex.js";

export interface FilePerEventOptions {
  /** `json()` by default. */
  readonly format?: Format;
  /** How long to keep a file, by the time in its name. For ever by default. */
  readonly maxAge?: Duration;
  /** The permissions of the files, such as `0o600`. */
  readonly mode?: number;
}

const OWNER = "toFilePerEvent";
const OURS = /^\d{4}(?:-\d\d){2}_(?:\d\d-){3}\d{3}-[\da-f]{8}\.log$/;

export const FILE_PER_EVENT_RULES = { format: aFormat, maxAge: aMaxAge, mode: FILE_RULES.mode };

/**
 * Writes each event to a file of its own, named by its time in UTC: `2026-03-01_09-30-00-123-5f3a9c1e.log`.
 *
 * @example log$.pipe(levelAtLeast("error"), toFilePerEvent("logs/errors", { maxAge: "30d" }))
 */
export function toFilePerEvent<T extends Acceptable = LogEvent>(
  folder: string | URL,
  options: FilePerEventOptions = {},
): MonoTypeOperatorFunction<T> {
  const given = readValue(OWNER, "folder", folder, folder instanceof URL ? aPath : aName);
  const { format = json(), maxAge, mode } = readOptions(OWNER, options, FILE_PER_EVENT_RULES);
  const name = `${OWNER}(${given})`;
  const absolute = settlePath(OWNER, given);
  const stampOf = timeFormatter(parseTime("%F_%H-%M-%S-%L"), UTC);

  function create(time: number, text: string): void {
    const path = join(absolute, `${stampOf(time)}-${randomHex(8)}.log`);
    fs.mkdirSync(absolute, { recursive: true });
    let descriptor: number;
    try {
      descriptor = fs.openSync(path, "wx", mode);
    } catch (error) {
      if (errorCode(error) === "EEXIST") return create(time, text);
      throw error;
    }
    try {
      fs.writeFileSync(descriptor, text);
    } catch (error) {
      ifAllowed(() => remove(path, fs.fstatSync(descriptor)));
      throw error;
    } finally {
      fs.closeSync(descriptor);
    }
  }

  function removeBefore(time: number): void {
    const oldest = stampOf(Math.max(time, 0));
    for (const file of namesIn(absolute)) {
      const stats = OURS.test(destinationOf(file)) && file < oldest && statIfPresent(join(absolute, file));
      if (stats) remove(join(absolute, file), stats);
    }
  }

  return sink(
    name,
    (frame) => {
      const faults = new FaultReporter(name);
      const ages = new AgeWatch(frame, maxAge, (now) => faults.attempt(() => removeBefore(now - maxAge!)));
      return {
        write(event) {
          const time = isTime(event?.time) ? event.time : Date.now();
          const text = `${format(event)}\n`;
          ages.sawEventAt(time);
          try {
            create(time, text);
            faults.succeeded();
          } catch (error) {
            faults.failed(error, 1);
          }
        },
        close: () => ages.stop(),
      };
    },
    format,
  );
}
