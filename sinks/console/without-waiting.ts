import type { Frame } from "../../src/lifecycle/frame.js";
import type { Bounds } from "../../src/queue/bounds.js";
import type { Job } from "../../src/queue/job.js";
import { Queue } from "../../src/queue/queue.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Chunk } from "../bytes/chunk.js";
import { isRefusal, LONGEST_PAUSE, writeFully } from "../bytes/write-fully.js";
import { type SharedPipe, streamOf } from "./shared-pipe.js";
import { writeToStream } from "./through-stream.js";

/** A pipe takes this much whole or not at all. */
const ATOMIC_SIZE = 4096;

/** What a chunk's own objects are taken to cost, in bytes. */
const CHUNK_SIZE = 400;

/** Writes to a pipe while it has room, and queues meanwhile. Unlike a write to Node's stream, that can be given up. */
export function withoutWaiting(frame: Frame, pipe: SharedPipe, bounds: Bounds): (chunk: Chunk) => void {
  let retry: (() => void) | undefined;

  function attempt(chunk: Chunk, job: Job, pause: number): void {
    job.cancel = retry = undefined;
    const shortfall = pipe.busyStream() ? undefined : writeFully(pipe.descriptor, chunk.bytes, { wait: false });
    if (!shortfall && !pipe.busyStream()) return job.done();
    if (shortfall && !isRefusal(shortfall.error)) return job.fail(shortfall.error);
    // The rest of a long line goes ahead of whatever `console.log` writes next.
    if (shortfall?.written) {
      const rest = chunk.bytes.subarray(shortfall.written);
      return writeToStream(streamOf(pipe.descriptor), rest, (error) => (error ? job.fail(error) : job.done()));
    }
    const cancel = afterRealDelay(pause, () => retry?.());
    job.cancel = () => (cancel(), (retry = undefined));
    retry = () => (cancel(), attempt(chunk, job, Math.min(pause * 2, LONGEST_PAUSE)));
  }

  const settings = {
    ...bounds,
    countOf: ({ count }: Chunk) => count,
    sizeOf: ({ bytes }: Chunk) => bytes.length + CHUNK_SIZE,
  };
  const queue = new Queue<Chunk>(frame, settings, ([chunk], job) => attempt(chunk!, job, 1));
  frame.addBuffer({ block: () => retry?.() });
  pipe.setBlocking(false);

  return (chunk) => {
    // A loop that never lets the timer fire must not fill the queue while the reader has long caught up.
    retry?.();
    for (let rest = chunk, count; rest.count > 0; rest = rest.slice(count))
      queue.push(rest.slice(0, (count = Math.max(1, rest.countWithin(ATOMIC_SIZE)))).copy());
  };
}
