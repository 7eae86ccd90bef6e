import type { Writable } from "node:stream";
import type { MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../src/events/log-event.js";
import { Ring } from "../src/events/ring.js";
import { aFormat, encoderOf, type Format, textOf } from "../src/formats/format.js";
import { json } from "../src/formats/json.js";
import type { Frame } from "../src/lifecycle/frame.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { withMethods } from "../src/options/rule.js";
import { type Bounds, QUEUE_RULES, type QueueOptions } from "../src/queue/bounds.js";
import type { Job } from "../src/queue/job.js";
import { Queue } from "../src/queue/queue.js";
import { onNextTurn } from "../src/runtime/real-timers.js";
import { ALWAYS } from "./bytes/flush-policy.js";
import { toStandardStream } from "./console/standard-stream.js";
import { type Outlet, sink } from "./sink.js";

export interface StreamOptions extends QueueOptions {
  /** `json()` by default. */
  readonly format?: Format;
}

const NAME = "toStream";

/**
 * Writes each event as a line to a Node writable. It honours `drain` behind a bounded queue, and never ends the stream.
 *
 * @example log$.pipe(toStream(socket, { format: logfmt() }))
 */
export function toStream<T extends Acceptable = LogEvent>(
  writable: NodeJS.WritableStream,
  options: StreamOptions = {},
): MonoTypeOperatorFunction<T> {
  readValue(NAME, "writable", writable, withMethods("a writable stream", "write", "on", "off"));
  const { format = json(), ...bounds } = readOptions(NAME, options, { format: aFormat, ...QUEUE_RULES });
  // The process's own streams lose what they hold at exit, so they are written as the console writes them.
  if (writable === process.stdout || writable === process.stderr) {
    return sink(
      NAME,
      (frame) => {
        const lines = toStandardStream(frame, writable === process.stdout ? 1 : 2, { format, flush: ALWAYS });
        return { write: (event) => lines.add(event) };
      },
      format,
    );
  }
  return sink(NAME, (frame) => streamOutlet(frame, writable, format, bounds), format);
}

function streamOutlet(frame: Frame, writable: NodeJS.WritableStream, format: Format, bounds: Bounds): Outlet {
  const encode = encoderOf(format);
  /** What broke the stream. Later writes fail only with the news that it is broken. */
  let cause: unknown;
  const unconfirmed = new Ring<Job>();

  const queue: Queue<LogEvent> = new Queue(frame, { ...bounds, concurrency: Infinity }, ([event], job) => {
    const line = `${textOf((out) => encode(out, event!, undefined))}\n`;
    unconfirmed.push(job);
    try {
      if (!writable.write(line, onWritten) && writable.writable !== false) queue.pause();
    } catch (error) {
      unconfirmed.shift()?.fail(error);
    }
  });

  /** One callback for all writes, which a stream confirms in order. It lets Node confirm a whole burst in one tick. */
  function onWritten(error: unknown): void {
    cause = error ? (cause ?? error) : undefined;
    if (error) unconfirmed.shift()?.fail(cause);
    else unconfirmed.shift()?.done();
    if (queue.jobs.size === 0) resume();
  }

  const resume = (): void => queue.resume();
  const onError = (error: unknown): void => queue.faults.failed((cause ??= error));

  /** A stream that is destroyed in mid-write may never confirm. */
  function onClose(): void {
    for (const job of queue.jobs.all()) job.fail((cause ??= new Error("the stream has closed")));
    resume();
  }

  function stopListening(): void {
    writable.off("drain", resume).off("close", onClose);
    // A stream emits its error after the callback that told of it.
    if (cause) onNextTurn(() => writable.off("error", onError));
    else writable.off("error", onError);
  }

  frame.keepsProcessAlive = false;
  frame.addBuffer({
    // A stream that holds no bytes has written them, and only its callbacks are still to come.
    block() {
      const { writableLength, errored, destroyed } = writable as Partial<Writable>;
      if (writableLength === 0 && !errored && !destroyed) for (const job of queue.jobs.all()) job.work.end();
    },
  });
  writable.on("drain", resume).on("error", onError).on("close", onClose);
  return { write: (event) => void queue.push(event), close: () => queue.pushTask(stopListening) };
}
