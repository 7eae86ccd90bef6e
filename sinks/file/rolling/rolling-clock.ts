import fs from "node:fs";
import { realDate } from "../../../src/runtime/real-timers.js";
import { type Period, periodOf, slotOf } from "../../../src/time/periods.js";
import { isTime } from "../../../src/time/strftime.js";
import { DAY, LOCAL } from "../../../src/time/zone.js";
import type { Appender } from "../appender.js";
import type { OpenFile } from "../open-file.js";
import type { RollingSettings } from "./rolling-options.js";

/** Every zone's midnight falls on a multiple of this, so records of two dates never share a chunk. */
const QUARTER_HOUR = 900_000;

const MINUTE = 60_000;

/** Time as a rolling file sees it: told by the events, never by a timer, and going only forward. */
export class RollingClock {
  started = false;
  private latest = -Infinity;
  private period: Period = { start: -Infinity, end: -Infinity };
  /** A time within the period that each file belongs to. */
  private readonly fileTimes = new WeakMap<OpenFile, number>();
  private lastWritten = -Infinity;

  constructor(
    private readonly settings: RollingSettings,
    private readonly namesByTime: boolean,
  ) {}

  get now(): number {
    return this.started ? this.latest : Date.now();
  }

  /** The time to name the live file by. */
  get nameTime(): number {
    return this.period.start;
  }

  /** Takes an event's time, unless it is beyond the current period. */
  tick(time: number): boolean {
    if (!(time < this.period.end)) return false;
    if (time > this.latest) this.latest = time;
    return true;
  }

  enter(time: number): void {
    this.latest = Math.max(this.latest, typeof time === "number" && isTime(time) ? time : this.now);
    this.period = this.periodOf(this.latest);
    this.started = true;
  }

  /** Whether a file holds another period's records. */
  isOutdated(file: OpenFile): boolean {
    if (this.settings.every === undefined) return false;
    if (file.size === 0) this.fileTimes.set(file, this.latest);
    const time = this.timeOf(file);
    // A run whose clock was far ahead must not stop rotation until that day comes.
    return time < this.period.start || time > Math.max(this.period.end, realDate()) + DAY;
  }

  /** The time to date a file's archive by: the start of its period, or with no periods its last record. */
  dateOf(file: OpenFile): number {
    if (this.settings.every !== undefined) return this.periodOf(this.timeOf(file)).start;
    return file.foreignTime === undefined ? this.lastWritten : Math.min(file.foreignTime, this.now);
  }

  /**
   * A file's modification time tells the next run its period and its age. When the events' time and the system's
   * disagree, as just after midnight, it is set to the events'.
   */
  wrote(file: OpenFile, appender: Appender): void {
    this.lastWritten = this.latest;
    const { every, maxAge } = this.settings;
    if (!file.regular || ((every ?? maxAge) === undefined && !this.namesByTime)) return;
    const now = realDate();
    if (now >= this.period.start && now < this.period.end && Math.abs(now - this.latest) < MINUTE) return;
    const seconds = Math.max(this.latest, this.fileTimes.get(file) ?? -Infinity) / 1000;
    appender.afterWrites(() => {
      try {
        fs.futimesSync(file.descriptor, seconds, seconds);
      } catch {
        // Only a file's owner may set its time, and the time of the write is nearly as good.
      }
    });
  }

  private timeOf(file: OpenFile): number {
    let time = this.fileTimes.get(file);
    if (time === undefined) {
      time = file.foreignTime ?? this.now;
      // A file that was written a moment ago, yet lies well ahead of the events, has not had its time set yet.
      if (time > this.now + MINUTE && Math.abs(realDate() - time) < 2000) time = this.now;
      this.fileTimes.set(file, time);
    }
    return time;
  }

  private periodOf(time: number): Period {
    const { every, offset = { days: 0, time: 0 }, timeZone = LOCAL } = this.settings;
    return every ? periodOf(time, every, offset, timeZone) : slotOf(time, this.namesByTime ? 1000 : QUARTER_HOUR);
  }
}
