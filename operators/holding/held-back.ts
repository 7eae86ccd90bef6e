import type { SchedulerLike } from "rxjs";
import { LEVELS, TRACE } from "../../src/events/level.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { countOf, severityOf } from "../../src/events/measure.js";
import { schedule } from "./schedule.js";

/** A count of suppressed events, which leaves a trace: one event that says how many they were. */
export class HeldBack {
  private count = 0;
  private last: LogEvent | undefined;
  private rank = TRACE;
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly emit: (event: LogEvent) => void,
    private readonly scheduler: SchedulerLike,
    private readonly describe: (count: number, last: string) => string,
  ) {}

  /** Counts an event. The first of a run sets the time within which the summary is emitted. */
  add(event: LogEvent, summaryWithin: number): void {
    const first = this.count === 0;
    this.count += countOf(event);
    this.last = Array.isArray(event) ? event.at(-1) : event;
    this.rank = Math.max(this.rank, severityOf(event));
    if (first) this.cancelTimer = schedule(this.scheduler, summaryWithin, () => this.emitSummary());
  }

  /** Emits the count, at the level of the worst event and the time of the last. */
  emitSummary(): void {
    const { count, last, rank } = this;
    this.cancelTimer?.();
    this.count = 0;
    this.rank = TRACE;
    this.last = this.cancelTimer = undefined;
    if (!last) return;
    // The template, since a later `redact` could not take the values out of a rendered message.
    const message = this.describe(count, last.template ?? last.message);
    this.emit({ time: last.time, level: LEVELS[rank]!, logger: last.logger, message, fields: { heldBack: count } });
  }
}
