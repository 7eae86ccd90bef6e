import { sizeOfText } from "../../src/capture/size-of.js";
import type { Frame } from "../../src/lifecycle/frame.js";
import { END_DEADLINE, flushAll } from "../../src/lifecycle/registry.js";
import { DEFAULT_CAPACITY } from "../../src/queue/bounds.js";
import type { Job } from "../../src/queue/job.js";
import { Queue } from "../../src/queue/queue.js";
import { afterRealDelay, realNow } from "../../src/runtime/real-timers.js";
import type { Outlet } from "../sink.js";
import { Delivery, type Probe } from "./delivery.js";
import { eventEncoderOf } from "./encoding.js";
import { isPageLeaving, PageExit } from "./page-exit.js";
import { SendPolicy, type ShippingSettings } from "./send-policy.js";
import { type EncodedEvent, newToken, type Source, type Transport } from "./transport.js";

const memoryOf = ({ event, bytes, text }: EncodedEvent): number => (event ? bytes : sizeOfText(text));

/** A network sink whose events wait in memory. */
export function queueOutlet(frame: Frame, transport: Transport, settings: ShippingSettings): Outlet {
  const { capacity = DEFAULT_CAPACITY, maxBytes, overflow } = settings;
  const { size, time, bytes } = { ...transport.batch, ...settings.batch };
  const batch = { size: Math.min(size, capacity), time, bytes };
  const failingSince = (): number | undefined => policy.failingSince;
  const queue = new Queue<EncodedEvent>(
    frame,
    { capacity, maxBytes, overflow, batch, sizeOf: memoryOf, failingSince },
    deliver,
  );
  const policy: SendPolicy = new SendPolicy(transport, settings, queue.faults);
  const encode = eventEncoderOf(transport);
  const page = new PageExit();
  let token: string | undefined;
  let serial = 0;
  /** Set once it has been closed. */
  let cancelDeadline: (() => void) | undefined;

  const source: Source = {
    // Most transports never ask, and so never load `crypto`.
    get token() {
      return (token ??= newToken());
    },
    note: transport.note,
    spooled: false,
  };

  function deliver(events: readonly EncodedEvent[], job: Job): void {
    const delivery = new Delivery(policy, events, {
      source,
      settle({ length }, isRefused) {
        queue.jobs.writeOff(job, length);
        if (!isRefused) frame.progressedAt = realNow();
        if (cancelDeadline) setDeadline();
      },
      report: (task) => job.work.run(task),
      probe,
    });
    const wait = delivery.start();
    if (!wait) return job.done();
    job.cancel = () => delivery.cancel();
    job.resume = () => deliver(delivery.forsake(), job);
    void page.unlessLeaving(wait).then(() => {
      if (delivery.isCancelled) return;
      // A page that is closing does not wait for the answer. The delivery still counts what it loses.
      queue.jobs.writeOff(job);
      job.follow(Promise.resolve());
    });
  }

  function probe(): Probe | undefined {
    const event = queue.newest();
    return event && { event, source, onArrived: () => queue.remove(event) };
  }

  /** A sink that has been closed goes on for only as long as it gets somewhere. */
  function setDeadline(): void {
    cancelDeadline?.();
    cancelDeadline = afterRealDelay(policy.patience(END_DEADLINE), () => {
      queue.faults.failed(new Error("gave up waiting for the receiver"));
      frame.abandon({ flush: false });
    });
  }

  frame.addBuffer({ flush: () => policy.backoff.hurry() });
  return {
    write(event) {
      queue.push(encode(event, serial++));
      if (isPageLeaving()) void Promise.resolve().then(() => flushAll());
    },
    close() {
      setDeadline();
      queue.pushTask(() => {
        cancelDeadline?.();
        cancelDeadline = undefined;
        page.stop();
        return transport.close?.();
      });
    },
  };
}
