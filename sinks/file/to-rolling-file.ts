import fs from "node:fs";
import { join, parse, resolve } from "node:path";
import type { MonoTypeOperatorFunction } from "rxjs";
import type { LogEvent, Loggable } from "../../src/events/log-event.js";
import { FaultReporter } from "../../src/lifecycle/fault-reporter.js";
import { aSize, type Size } from "../../src/options/quantities.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { anInteger } from "../../src/options/rule.js";
import { parseTime, timeFormatter } from "../../src/time/strftime.js";
import { LOCAL } from "../../src/time/zone.js";
import { Gatherer } from "../bytes/gatherer.js";
import { sink } from "../sink.js";
import { aPath, FILE_RULES, type FileOptions, gatherOptions } from "./file-options.js";
import { LiveFile } from "./live-file.js";

export interface RollingFileOptions extends FileOptions {
  /** 10 MB by default. */
  readonly maxSize?: Size;
  /** How many archives to keep beside the live file. All by default. */
  readonly maxFiles?: number;
}

/**
 * Writes to a file that keeps its name, and moves it to an archive such as `app.2026-03-01.1.log` when it is full.
 *
 * @example log$.pipe(toRollingFile("logs/app.log", { maxSize: "10MB", maxFiles: 5 }))
 */
export function toRollingFile<T extends Loggable = LogEvent>(
  path: string | URL,
  options: RollingFileOptions = {},
): MonoTypeOperatorFunction<T> {
  const given = readValue("toRollingFile", "path", path, aPath);
  const settings = readOptions("toRollingFile", options, { ...FILE_RULES, maxSize: aSize, maxFiles: anInteger(0) });
  const { maxSize = 10 * 2 ** 20, maxFiles = Infinity } = settings;
  const name = `toRollingFile(${given})`;
  const absolute = resolve(given);
  return sink(name, () => {
    const live = new LiveFile(name, absolute, settings);
    const faults = new FaultReporter(name);
    let time = 0;
    const gatherer = new Gatherer(gatherOptions(settings), (chunk) => {
      for (let stuck = false; chunk.count > 0;) {
        const file = live.current(chunk.count);
        if (!file) return;
        const count = stuck ? chunk.count : Math.max(chunk.countWithin(maxSize - file.size), file.size === 0 ? 1 : 0);
        if (count > 0) live.write(file, chunk.slice(0, count));
        chunk = chunk.slice(count);
        try {
          if (count === 0) archive(absolute, time, maxFiles);
        } catch (error) {
          faults.failed(error);
          stuck = true;
        }
      }
    });
    live.current();
    return {
      write(event) {
        time = Math.max(time, event.time);
        gatherer.add(event);
      },
      release: () => gatherer.flush(),
      close() {
        gatherer.flush();
        live.close();
      },
    };
  });
}

function archive(path: string, time: number, maxFiles: number): void {
  const { dir, name, ext } = parse(path);
  const date = timeFormatter(parseTime("%F"), LOCAL)(time);
  const archives = fs.readdirSync(dir).flatMap((file) => {
    const match = /^\.(\d{4}-\d\d-\d\d)\.(\d+)$/.exec(file.slice(name.length, file.length - ext.length));
    return match && file === name + match[0] + ext ? [{ file, date: match[1]!, number: Number(match[2]) }] : [];
  });
  const number = Math.max(0, ...archives.filter((each) => each.date === date).map((each) => each.number)) + 1;
  const file = `${name}.${date}.${number}${ext}`;
  fs.renameSync(path, join(dir, file));
  archives.push({ file, date, number });
  archives.sort((a, b) => b.date.localeCompare(a.date) || b.number - a.number);
  for (const old of archives.slice(maxFiles)) fs.rmSync(join(dir, old.file), { force: true });
}
