import fs from "node:fs";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { realDate } from "../../../src/runtime/real-timers.js";
import { DAY } from "../../../src/time/zone.js";
import type { Appender } from "../appender.js";
import type { OpenFile } from "../open-file.js";
import { type EventClock, SLACK } from "./event-clock.js";
import type { RollingSettings } from "./rolling-options.js";

/** A file's own time: its modification time, which is kept at that of its last record. It tells a later run the file's period. */
export class FileDates {
  /** A time within the period that each file belongs to. */
  private readonly periods = new WeakMap<OpenFile, number>();
  /** When others last wrote to each file. A replay must not make their lines look older. */
  private readonly floors = new WeakMap<OpenFile, number>();
  private lastWritten = -Infinity;

  constructor(
    private readonly clock: EventClock,
    private readonly settings: RollingSettings,
    private readonly namesByTime: boolean,
  ) {}

  /** Whether a file holds another period's records. */
  isOutdated(file: OpenFile): boolean {
    if (file.foreignTime !== undefined) this.floors.set(file, Math.min(file.foreignTime, Date.now()));
    if (this.settings.every === undefined) return false;
    if (file.size === 0) this.periods.set(file, this.clock.now);
    const { start, end } = this.clock.period;
    // A run whose clock was far ahead must not stop rotation until that day comes.
    return this.timeOf(file) < start || this.timeOf(file) > Math.max(end, Date.now()) + DAY;
  }

  /** The time to date a file's archive by: the start of its period, or with no periods its last record. */
  dateOf(file: OpenFile): number {
    if (this.settings.every !== undefined) return this.clock.periodOf(this.timeOf(file)).start;
    return file.foreignTime === undefined ? this.lastWritten : Math.min(file.foreignTime, this.clock.now);
  }

  /** Whether a file may hold later records than its date says: those of an earlier run, before a late event of this one. */
  mayBeNewer(file: OpenFile): boolean {
    return this.settings.every === undefined && this.floors.has(file);
  }

  /** Where the events' time and the system's disagree, as just after midnight, the file is given the events'. */
  wrote(file: OpenFile, appender: Appender): void {
    const { now, period } = this.clock;
    this.lastWritten = now;
    const { every, maxAge } = this.settings;
    if (!file.regular || ((every ?? maxAge) === undefined && !this.namesByTime)) return;
    const stamped = realDate();
    if (stamped >= period.start && stamped < period.end && stamped - now < SLACK) return;
    const seconds = Math.max(now, this.periods.get(file) ?? -Infinity, this.floors.get(file) ?? -Infinity) / 1000;
    appender.afterWrites(() => ifAllowed(() => fs.futimesSync(file.descriptor, seconds, seconds)));
  }

  private timeOf(file: OpenFile): number {
    if (!this.periods.has(file)) {
      const { now } = this.clock;
      const time = file.foreignTime ?? now;
      // A file that another writer of a replay wrote a moment ago has not had its time set yet.
      this.periods.set(file, time > now + SLACK && Math.abs(realDate() - time) < 2000 ? now : time);
    }
    return this.periods.get(file)!;
  }
}
