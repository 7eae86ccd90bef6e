import { asyncScheduler, type MonoTypeOperatorFunction, type SchedulerLike } from "rxjs";
import type { LogEvent } from "../src/events/log-event.js";
import { jsonText } from "../src/events/value-text.js";
import { aDuration, type Duration } from "../src/options/quantities.js";
import { readOptions } from "../src/options/read-options.js";
import { aScheduler } from "../src/options/rule.js";
import { createOperator } from "./create-operator.js";
import { HeldBack } from "./holding/held-back.js";
import { batchAdvice } from "./keys/batch-advice.js";
import { keptKeyReader, KEY_RULES, NO_KEY } from "./keys/key-options.js";

export interface CollapseOptions {
  /** What makes an event a repeat of the one before. By default its level, logger, message, fields and error message. */
  readonly key?: (event: LogEvent) => unknown;
  /** How long a count may wait to be told, and how long a pause ends a run. Five seconds by default. */
  readonly time?: Duration;
  readonly scheduler?: SchedulerLike;
}

const NAME = "collapseRepeats";

const describe = (count: number, last: string): string =>
  `repeated ${count} more ${count === 1 ? "time" : "times"}: ${last}`;

function byContent(event: LogEvent): string {
  if (Array.isArray(event)) return event.map(byContent).join();
  return jsonText([event.level, event.logger, event.message, event.fields, event.error?.message]);
}

export const COLLAPSE_RULES = { key: KEY_RULES.key, time: aDuration, scheduler: aScheduler };

/**
 * Passes the first of a run of equal events. Then one event says how many followed it, in its field `heldBack`.
 *
 *     source             -a-a-a-b----|
 *     collapseRepeats()  -a-----(2b)-|
 *
 * @example log$.pipe(collapseRepeats({ key: byStatement, time: "30s" }))
 */
export function collapseRepeats(options: CollapseOptions = {}): MonoTypeOperatorFunction<LogEvent> {
  const { key = byContent, time = 5000, scheduler = asyncScheduler } = readOptions(NAME, options, COLLAPSE_RULES);

  const keyOf = keptKeyReader(NAME, key);
  const advise = batchAdvice(NAME);

  return createOperator(NAME, ({ emit }) => {
    const repeats = new HeldBack(emit, scheduler, describe);
    let lastKey: unknown = NO_KEY;
    let lastSeen = 0;
    return {
      flush: () => repeats.emitSummary(),
      next(event) {
        const itsKey = keyOf(event);
        if (itsKey !== NO_KEY && Array.isArray(event)) advise();
        const now = scheduler.now();
        const isRepeat = itsKey !== NO_KEY && itsKey === lastKey && now - lastSeen < time;
        lastKey = itsKey;
        lastSeen = now;
        if (isRepeat) return repeats.add(event, time);
        repeats.emitSummary();
        emit(event);
      },
    };
  });
}
