import { asyncScheduler, type MonoTypeOperatorFunction, type SchedulerLike } from "rxjs";
import { KeyTable } from "../src/events/key-table.js";
import type { LogEvent } from "../src/events/log-event.js";
import { aDuration, type Duration } from "../src/options/quantities.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aCount, aScheduler } from "../src/options/rule.js";
import { createOperator } from "./create-operator.js";
import { HeldBack } from "./holding/held-back.js";
import { batchAdvice } from "./keys/batch-advice.js";
import { keptKeyReader, KEY_RULES, type KeyOptions, NO_KEY } from "./keys/key-options.js";

export interface RateLimitOptions extends KeyOptions<LogEvent> {
  /** The length of a window, which opens with its first event. One second by default. */
  readonly per?: Duration;
  readonly scheduler?: SchedulerLike;
}

const NAME = "rateLimit";

const describe = (count: number, last: string): string => `rate limit held back ${count}, the last being: ${last}`;

export const RATE_LIMIT_RULES = { ...KEY_RULES, per: aDuration, scheduler: aScheduler };

/**
 * Passes at most `limit` events in a window. When the window ends, one event says how many were held back, in its
 * field `heldBack`.
 *
 *     source                    -a-b-c-d---e-|
 *     rateLimit(2, { per: 8 })  -a-b-----2-e-|
 *
 * @example log$.pipe(rateLimit(10, { per: "1m", key: byStatement }))
 */
export function rateLimit(limit: number, options: RateLimitOptions = {}): MonoTypeOperatorFunction<LogEvent> {
  readValue(NAME, "limit", limit, aCount);
  const { per = 1000, scheduler = asyncScheduler, key, maxKeys } = readOptions(NAME, options, RATE_LIMIT_RULES);

  const keyOf = keptKeyReader(NAME, key);
  const advise = batchAdvice(NAME);

  return createOperator(NAME, ({ emit }) => {
    const windows = new KeyTable(
      () => ({ opened: -Infinity, passed: 0, heldBack: new HeldBack(emit, scheduler, describe) }),
      maxKeys,
      ({ heldBack }) => heldBack.emitSummary(),
    );
    return {
      flush: () => windows.values().forEach(({ heldBack }) => heldBack.emitSummary()),
      next(event) {
        const itsKey = keyOf(event);
        if (itsKey === NO_KEY) return emit(event);
        if (Array.isArray(event)) advise();
        const window = windows.get(itsKey);
        const now = scheduler.now();
        // A clock that was set back opens a new window too, or the silence would last until it caught up.
        if (now >= window.opened + per || now < window.opened) {
          window.heldBack.emitSummary();
          window.opened = now;
          window.passed = 0;
        }
        if (window.passed++ < limit) emit(event);
        else window.heldBack.add(event, window.opened + per - now);
      },
    };
  });
}
