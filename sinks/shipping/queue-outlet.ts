import type { Frame } from "../../src/lifecycle/frame.js";
import { END_DEADLINE, flushAll } from "../../src/lifecycle/registry.js";
import { DEFAULT_CAPACITY } from "../../src/queue/bounds.js";
import type { Job } from "../../src/queue/job.js";
import { Queue } from "../../src/queue/queue.js";
import { sizeOf } from "../../src/capture/size-of.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Outlet } from "../sink.js";
import { Courier } from "./courier.js";
import { Delivery } from "./delivery.js";
import { newToken } from "./new-token.js";
import { packerOf } from "./pack.js";
import { isPageLeaving, PageExit } from "./page-exit.js";
import type { ShippingSettings } from "./shipping-settings.js";
import type { Parcel, Source, Transport } from "./transport.js";

/** A network sink whose events wait in memory. */
export function queueOutlet(frame: Frame, transport: Transport, settings: ShippingSettings): Outlet {
  const { capacity = DEFAULT_CAPACITY, maxBytes, overflow } = settings;
  const { size, time, bytes } = { ...transport.batch, ...settings.batch };
  const batch = { size: Math.min(size, capacity), time, bytes };
  const memoryOf = (parcel: Parcel): number => (parcel.event ? parcel.bytes : sizeOf(parcel.text));
  const queue = new Queue<Parcel>(frame, { capacity, maxBytes, overflow, batch, sizeOf: memoryOf }, deliver);
  const courier = new Courier(transport, settings, queue.faults);
  const pack = packerOf(transport);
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

  function deliver(parcels: readonly Parcel[], job: Job): void {
    const delivery = new Delivery(courier, parcels, source, {
      settled(count) {
        queue.jobs.writeOff(job, count);
        if (cancelDeadline) setDeadline();
      },
      report: (task) => job.work.run(task),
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

  /** A sink that has been closed goes on for only as long as it gets somewhere. */
  function setDeadline(): void {
    cancelDeadline?.();
    cancelDeadline = afterRealDelay(courier.patience(END_DEADLINE), () => {
      queue.faults.failed(new Error("gave up waiting for the receiver"));
      frame.abandon({ flush: false });
    });
  }

  frame.addBuffer({ flush: () => courier.backoff.hurry() });
  return {
    write(event) {
      queue.push(pack(event, serial++));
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
