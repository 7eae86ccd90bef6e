import type { MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../src/events/log-event.js";
import type { Frame } from "../src/lifecycle/frame.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aFunction, aName, withMethods } from "../src/options/rule.js";
import { type Bounds, QUEUE_RULES, type QueueOptions } from "../src/queue/bounds.js";
import type { Job } from "../src/queue/job.js";
import { Queue } from "../src/queue/queue.js";
import { untraced } from "../src/runtime/detached.js";
import { type Outlet, sink } from "./sink.js";

/** A destination of your own. Its methods are called one at a time: if one returns a promise or an Observable, the next call waits. */
export interface Destination {
  /** If it throws or rejects, that is reported, the event is counted as dropped, and the next one is tried. */
  write(event: LogEvent): unknown;
  /**
   * Called by `flush()`, at a fatal event, at exit and before `close`, if anything was written since the last time.
   * If it fails, or the exit cuts it short, the events since the last good flush are counted as dropped.
   */
  flush?(): unknown;
  close?(): unknown;
}

export interface SinkOptions extends QueueOptions {
  /** The `source` of its diagnostics. */
  readonly name?: string;
}

/**
 * Makes a sink of your own, with the lifecycle and isolation of the built-in ones. `open` runs for each subscription.
 *
 * @example log$.pipe(toSink(() => ({ write: (event) => table.insert(event), close: () => table.close() })))
 */
export function toSink<T extends Acceptable = LogEvent>(
  open: () => Destination,
  options: SinkOptions = {},
): MonoTypeOperatorFunction<T> {
  readValue("toSink", "open", open, aFunction());
  const { name = "toSink", ...bounds } = readOptions("toSink", options, { name: aName, ...QUEUE_RULES });
  return sink(name, (frame) => destinationOutlet(frame, readValue("open", "its result", open(), aDestination), bounds));
}

const aDestination = withMethods<Destination>("an object with a write method, and not a promise of one", "write");

/** Calls a destination one step at a time, behind a bounded queue. */
function destinationOutlet(frame: Frame, destination: Destination, bounds: Bounds): Outlet {
  /** A destination with a `flush` may only have buffered what it was given, until that flush has succeeded. */
  let unconfirmed = 0;
  let isFlushDue = false;

  const queue = new Queue<LogEvent>(frame, bounds, ([event], job) => {
    if (destination.flush) job.onOutcome = ({ failed }) => (unconfirmed += failed ? 0 : job.count);
    untraced(() => job.follow(destination.write(event!)));
  });

  function takeUnconfirmed(): number {
    const count = unconfirmed;
    unconfirmed = 0;
    return count;
  }

  function flushDestination(job: Job): unknown {
    job.onOutcome = ({ failed }) => {
      const count = takeUnconfirmed();
      if (failed) queue.faults.lost(count);
    };
    return untraced(() => destination.flush?.());
  }

  frame.keepsProcessAlive = false;
  frame.addBuffer({
    flush() {
      if (!isFlushDue) return;
      isFlushDue = false;
      queue.pushTask(flushDestination);
    },
    discard: takeUnconfirmed,
  });
  return {
    write(event) {
      isFlushDue = true;
      queue.push(event);
    },
    close: () => queue.pushTask(() => destination.close?.()),
  };
}
