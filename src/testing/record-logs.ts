import type { OperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../events/log-event.js";
import { tapOf } from "../events/tap.js";
import { runExclusive } from "../lifecycle/dispatcher.js";
import { inPipeline, Pipeline } from "../lifecycle/pipeline.js";
import { flushAll } from "../lifecycle/registry.js";
import type { Logger } from "../loggers/logger.js";
import { readOptions, readValue } from "../options/read-options.js";
import { accepting, aFunction, listOf } from "../options/rule.js";
import { log } from "../root/log.js";
import { chain } from "../runtime/chain.js";
import type { EventParts } from "./like.js";
import { sameValue } from "./same-value.js";

export interface RecordOptions {
  /** Operators to record behind, such as `[redact()]`. The events of a batch are recorded one by one. */
  readonly via?: readonly OperatorFunction<LogEvent, Acceptable>[];
}

/** A subscription that `tapLog` has seen begin and not end. */
export interface OpenSubscription {
  /** The name of the tap. */
  readonly name: string;
  /** The event that logged the subscribe. */
  readonly event: LogEvent;
}

export interface LogRecorder extends Disposable {
  /** What was logged so far, oldest first. */
  readonly events: readonly LogEvent[];
  readonly messages: readonly string[];
  /** The events that have all these parts, at any depth. A RegExp stands for any text that it matches. */
  matching(parts: EventParts): LogEvent[];
  /** The subscriptions of `tapLog` that have begun during the recording and have not ended, oldest first. */
  openSubscriptions(): OpenSubscription[];
  /** Records what the operators of `via` still hold, and ends the recording. */
  stop(): void;
}

/**
 * Records what a logger and those under it log, until `stop` or the end of a `using` scope.
 *
 * @example using logs = recordLogs(); pay(); expect(logs.matching({ level: "warn" })).toHaveLength(1);
 */
export function recordLogs(logger: Logger = log, options: RecordOptions = {}): LogRecorder {
  readValue(
    "recordLogs",
    "logger",
    logger,
    accepting("a logger", (value) => "events$" in Object(value)),
  );
  const { via = [] } = readOptions("recordLogs", options, {
    via: listOf(aFunction<OperatorFunction<LogEvent, Acceptable>>()),
  });
  const recorded$ = logger.events$.pipe(chain(via));
  const events: LogEvent[] = [];
  const record = (item: LogEvent): unknown => (Array.isArray(item) ? item.forEach(record) : events.push(item));
  const pipeline = new Pipeline();
  const subscription = inPipeline(() => recorded$.subscribe(record), pipeline);

  // Taps are followed ahead of `via`, because an end that an operator filters out would look like a leak.
  const open = new Map<unknown, OpenSubscription>();
  subscription.add(logger.events$.subscribe((event) => followTap(open, event)));

  function stop(): void {
    runExclusive(() => flushAll((member) => member.pipeline === pipeline));
    subscription.unsubscribe();
  }

  return {
    events,
    get messages() {
      return events.map(({ message }) => message);
    },
    matching: (parts) => events.filter((event) => sameValue(event, parts, true)),
    openSubscriptions: () => [...open.values()],
    stop,
    [Symbol.dispose]: stop,
  };
}

function followTap(open: Map<unknown, OpenSubscription>, event: LogEvent): void {
  const tap = tapOf(event);
  if (tap?.step === "subscribe") open.set(tap.lane, { name: tap.name, event });
  else if (tap && tap.step !== "next") open.delete(tap.lane);
}
