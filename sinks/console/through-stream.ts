import type { Frame } from "../../src/lifecycle/frame.js";
import type { Bounds } from "../../src/queue/bounds.js";
import type { Job } from "../../src/queue/job.js";
import { Queue } from "../../src/queue/queue.js";
import type { Chunk } from "../bytes/chunk.js";
import { writeFully } from "../bytes/write-fully.js";
import { type Descriptor, type SharedPipe, streamOf } from "./shared-pipe.js";

interface Lines {
  readonly text: string;
  readonly count: number;
}

/** Writes to one of the process's own streams. It never throws, and no error of that write ends the process. */
export function writeToStream(
  stream: NodeJS.WriteStream,
  data: string | Uint8Array,
  settle: (error?: unknown) => unknown,
): void {
  try {
    stream.write(data, (error) => {
      // The stream is about to emit this error too, which unheard would end the process.
      if (error && stream.listenerCount("error") === 0) stream.once("error", () => {});
      settle(error);
    });
  } catch (error) {
    settle(error);
  }
}

/** Queues lines in Node's stream, behind those of `console.log`. With no `pipe`, this is a worker thread. */
export function behindStream(
  frame: Frame,
  descriptor: Descriptor,
  bounds: Bounds,
  pipe: SharedPipe | undefined,
): (chunk: Chunk) => void {
  const unconfirmed = new Map<Job, string>();

  // Held before the queue, which would count these as dropped. An ending worker hands its parent what the stream still
  // holds, but a main thread's stream forgets it.
  frame.addBuffer({
    discard() {
      const text = pipe?.busyStream() ? [...unconfirmed.values()].join("") : "";
      // What the stream was writing ends in mid-line.
      if (text !== "" && writeFully(descriptor, Buffer.from(`\n${text}`))) return;
      for (const job of unconfirmed.keys()) job.done();
      unconfirmed.clear();
    },
  });

  const settings = { ...bounds, consumerQueues: true, countOf: ({ count }: Lines) => count };
  const write = ([lines]: Lines[], job: Job): void => {
    unconfirmed.set(job, lines!.text);
    writeToStream(pipe?.busyStream() ?? streamOf(descriptor), lines!.text, (error) => {
      unconfirmed.delete(job);
      if (error) job.fail(error);
      else job.done();
    });
  };
  // Most processes never need the queue.
  let queue: Queue<Lines> | undefined;
  return ({ bytes, count }) => {
    queue ??= new Queue<Lines>(frame, settings, write);
    queue.push({ text: Buffer.from(bytes).toString(), count });
  };
}
