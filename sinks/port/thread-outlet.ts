import { Ring } from "../../src/events/ring.js";
import type { Frame } from "../../src/lifecycle/frame.js";
import type { Bounds } from "../../src/queue/bounds.js";
import type { Job } from "../../src/queue/job.js";
import { Queue } from "../../src/queue/queue.js";
import { builtin } from "../../src/runtime/builtin.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import { endingOf, hasEnded } from "../../src/sources/port-ending.js";
import { packEvent, type PortMessage, SENT, untaken, writeOff } from "../../src/sources/port-message.js";
import type { Outlet } from "../sink.js";

export interface ThreadPort {
  /** A Worker has one, which is -1 once it has ended. */
  readonly threadId?: number;
  postMessage(message: PortMessage): void;
  on?(event: string, listener: () => void): unknown;
  off?(event: string, listener: () => void): unknown;
}

/** How long the news takes that a port has closed, and how long the other side may then pause in reading what is left. */
const NEWS_DELAY = 5;
const READING_GRACE = 200;

/**
 * Posts each event at once, so that no later message of the program's own overtakes it. A port queues without bound
 * and drops in silence once closed, so the two sides count in shared memory what has been sent and taken.
 */
export function threadOutlet(frame: Frame, port: ThreadPort, bounds: Bounds): Outlet {
  const taken = typeof SharedArrayBuffer === "function" ? new Int32Array(new SharedArrayBuffer(8)) : undefined;
  const unread = (): number => (taken ? untaken(taken) : 0);
  const inPort = new Ring<Job>();
  const ending = endingOf(port);
  let closed = hasEnded(port);
  let hasPosted = false;

  const queue = new Queue<string>(frame, { ...bounds, consumerQueues: true }, ([text], job) => {
    if (closed) throw new Error("the other side has ended");
    const upTo = taken && (taken[SENT]! + 1) | 0;
    port.postMessage({ rxlog: 1, events: `[${text}]`, taken, upTo });
    if (taken) Atomics.store(taken, SENT, upTo!);
    hasPosted = true;
    // It takes room until it is read, but nobody waits for that.
    job.work.end();
    inPort.push(job);
  });

  /** A parent reads what its worker has posted, also after the worker has closed its end. */
  const giveUp = (): number =>
    closed && taken && port !== builtin("worker_threads")?.parentPort ? writeOff(taken) : 0;

  function awaitReading(left = unread(), work = frame.beginWork()): void {
    if (left === 0 || ending === "exit") return work.end(() => queue.faults.lost(giveUp()));
    afterRealDelay(READING_GRACE, () => awaitReading(unread() < left ? unread() : 0, work));
  }

  function onClose(): void {
    closed = true;
    awaitReading();
  }

  /** The other side may have ended already, with the news still to come. */
  function awaitNews(then?: () => void): void {
    const work = frame.beginWork();
    if (unread() === 0) work.end(then);
    else afterRealDelay(NEWS_DELAY, () => work.end(() => ((closed ||= hasEnded(port)) && awaitReading(), then?.())));
  }

  port.on?.(ending, onClose);
  frame.addBuffer({
    flush() {
      if (hasPosted) awaitNews();
      hasPosted = false;
    },
    discard: giveUp,
  });
  return {
    write(event) {
      for (const left = unread(); inPort.size > left;) inPort.shift()!.done();
      queue.push(packEvent(event));
    },
    close: () => awaitNews(() => port.off?.(ending, onClose)),
  };
}
