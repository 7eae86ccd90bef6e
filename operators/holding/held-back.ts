import type { SchedulerLike } from "rxjs";
import { LEVELS, TRACE } from "../../src/events/level.js";
import type { LogEvent, Value } from "../../src/events/log-event.js";
import { jsonText } from "../../src/events/value-text.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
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
    const quote = last.template ?? last.message;
    const { time, logger } = last;
    const summary = {
      time,
      level: LEVELS[rank]!,
      logger,
      message: this.describe(count, quote),
      fields: { heldBack: count },
    };
    this.emit(
      last.quotes || sharesText(quote, [last.fields, last.args, last.error]) ? { ...summary, quotes: last } : summary,
    );
  }
}

/** `redact` looks for a secret of this many characters in the rest of its event. */
const SHORTEST_SECRET = 6;

/** Whether a text may repeat a secret that only some values show to be one. Escapes are left out of the comparison. */
function sharesText(text: string, values: Value): boolean {
  const own = String(text).replace(/[\\"]/g, "");
  const other = ifAllowed(() => jsonText(values).replace(/"[^"\\]*":|[\\"]/g, ""));
  if (other === undefined) return true;
  const stretches = new Set<string>();
  for (let at = 0; at + SHORTEST_SECRET <= own.length; at++) stretches.add(own.slice(at, at + SHORTEST_SECRET));
  for (let at = 0; at < other.length; at++) if (stretches.has(other.slice(at, at + SHORTEST_SECRET))) return true;
  return false;
}
