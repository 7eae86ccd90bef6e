import type { OperatorFunction, SchedulerLike, Subscription } from "rxjs";
import { sizeOf } from "../../src/capture/size-of.js";
import { requestEnds$ } from "../../src/context/request-ends.js";
import type { LogEvent, Loggable } from "../../src/events/log-event.js";
import { aDuration, aSize, type Duration, type Size } from "../../src/options/quantities.js";
import { readOptions } from "../../src/options/read-options.js";
import { aCount, aFunction, aScheduler } from "../../src/options/rule.js";
import { createOperator } from "../create-operator.js";
import { isAtLeast } from "../is-at-least.js";
import { unrefScheduler } from "../unref-scheduler.js";
import { type Group, OpenGroups, RecentKeys } from "./open-groups.js";

export interface TailSampleOptions {
  /** The group of an event. An event with no key passes at once. By default the field `requestId`, or Fastify's `reqId`. */
  readonly key?: (event: LogEvent) => unknown;
  /** Whether an event is the last of its group. By default a group ends with its request. */
  readonly until?: (event: LogEvent) => unknown;
  /** Whether to emit a group that has ended. By default, if it has a warning or worse, or Fastify's line for a 5xx. */
  readonly keep?: (events: readonly LogEvent[]) => unknown;
  /** How long a group may stay open, from its first event. 30 seconds by default. */
  readonly timeout?: Duration;
  /** How many groups may be open. 10,000 by default. */
  readonly maxKeys?: number;
  /** How much memory their events may take, by an estimate. 64 MB by default. */
  readonly maxBytes?: Size;
  readonly scheduler?: SchedulerLike;
}

export const TAIL_SAMPLE_RULES = {
  key: /* @__PURE__ */ aFunction<(event: LogEvent) => unknown>(),
  until: /* @__PURE__ */ aFunction<(event: LogEvent) => unknown>(),
  keep: /* @__PURE__ */ aFunction<(events: readonly LogEvent[]) => unknown>(),
  timeout: aDuration,
  maxKeys: aCount,
  maxBytes: aSize,
  scheduler: aScheduler,
};

/** The messages with which `logRequests`, `logFetch` and Fastify close a request. */
const CLOSING_MESSAGES = ["request completed", "request aborted", "request failed", "request errored"];

/** A key takes far less memory than a group, so this many times more of them are remembered. */
const KEYS_FOR_EACH_GROUP = 10;

/** One timer serves all the groups. Waking at least this often keeps its delay within what `setTimeout` takes. */
const LONGEST_TIMER = 3_600_000;

const requestIdOf = ({ fields }: LogEvent): unknown => fields.requestId ?? fields.reqId;
const isClosingLine = ({ message }: LogEvent): boolean => CLOSING_MESSAGES.includes(message);
/** Fastify's closing line through `asPino` is at info, whatever the status. */
const isFailedReply = ({ fields }: LogEvent): boolean => Object(fields.res).statusCode >= 500;
const hasWarning = (events: readonly LogEvent[]): boolean =>
  events.some((event) => isAtLeast(event, "warn") || isFailedReply(event));

/**
 * Keeps every line of the requests that went wrong, and none of the rest. It holds the events of each key until one
 * passes `until`, and then emits them all if `keep` says so. A group that a flush, the timeout, a bound or the exit
 * ends early is kept, and so are its later events. What it passes over is not counted as dropped.
 *
 *     source        -a-b-A-w-B-----|    a, A: request 1 and its end. b, w, B: request 2, with a warning
 *     tailSample()  ---------(bwB)-|
 *
 * @example log$.pipe(tailSample(), toConsole())
 */
export function tailSample(options: TailSampleOptions = {}): OperatorFunction<Loggable, LogEvent> {
  const {
    key: keyOf = requestIdOf,
    until = isClosingLine,
    keep = hasWarning,
    timeout = 30_000,
    maxKeys = 10_000,
    maxBytes = 64 * 2 ** 20,
    scheduler = unrefScheduler,
  } = readOptions("tailSample", options, TAIL_SAMPLE_RULES);

  return createOperator<Loggable, LogEvent>("tailSample", ({ emit, report }) => {
    const groups = new OpenGroups();
    const keptEarly = new RecentKeys(maxKeys * KEYS_FOR_EACH_GROUP, maxBytes / 4);
    let timer: Subscription | undefined;

    /** A callback that throws must not cost any event, so the answer is then one that lets the events pass. */
    function ask<Input>(callback: (input: Input) => unknown, input: Input, otherwise: unknown): unknown {
      try {
        const answer = callback(input);
        if (answer instanceof Promise) throw new TypeError("key, until and keep must answer at once, and not be async");
        return answer;
      } catch (error) {
        report(error);
        return otherwise;
      }
    }

    function next(item: Loggable): void {
      if (Array.isArray(item)) return item.forEach(next);
      const event = item as LogEvent;
      const key = ask(keyOf, event, undefined);
      if (key === undefined || key === null) return emit(event);
      if (keptEarly.has(key)) {
        emit(event);
      } else {
        groups.add(groups.get(key) ?? groups.open(key, scheduler.now()), event, sizeOf(event));
      }
      if (ask(until, event, false)) end(key);
      while (groups.size > maxKeys || groups.bytes > maxBytes) endEarly(groups.oldest!);
      setTimer();
    }

    function end(key: unknown): void {
      keptEarly.delete(key);
      const group = groups.get(key);
      if (!group) return;
      groups.remove(group);
      if (ask(keep, group.events, true)) for (const event of group.events) emit(event);
    }

    function endEarly(group: Group): void {
      groups.remove(group);
      keptEarly.add(group.key);
      for (const event of group.events) emit(event);
    }

    function setTimer(): void {
      if (timer || !groups.oldest) return;
      const timeLeft = groups.oldest.openedAt + timeout - scheduler.now();
      timer = scheduler.schedule(endOverdueGroups, Math.min(timeLeft, LONGEST_TIMER));
    }

    function endOverdueGroups(): void {
      timer = undefined;
      while (groups.oldest && scheduler.now() - groups.oldest.openedAt >= timeout) endEarly(groups.oldest);
      setTimer();
    }

    const requestEnds = keyOf === requestIdOf && until === isClosingLine ? requestEnds$.subscribe(end) : undefined;
    return {
      next,
      flush() {
        while (groups.oldest) endEarly(groups.oldest);
      },
      close() {
        timer?.unsubscribe();
        requestEnds?.unsubscribe();
      },
    };
  });
}
