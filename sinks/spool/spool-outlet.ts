import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { exit } from "../../src/lifecycle/exit.js";
import type { EventBuffer, Frame, Work } from "../../src/lifecycle/frame.js";
import { noteProgress } from "../../src/lifecycle/registry.js";
import { afterRealDelay, realDate } from "../../src/runtime/real-timers.js";
import { AUTO } from "../bytes/flush-policy.js";
import { Gatherer } from "../bytes/gatherer.js";
import { Pace } from "../pace.js";
import { Courier } from "../shipping/courier.js";
import type { ShippingSettings } from "../shipping/shipping-settings.js";
import type { Transport } from "../shipping/transport.js";
import type { Outlet } from "../sink.js";
import { codecOf } from "./codec.js";
import { Sender } from "./sender.js";
import { Spool, type SpoolSettings } from "./spool.js";
import { Waiters } from "./waiters.js";

const TENDING_INTERVAL = 1000;

/** At the end, a receiver is given up on after this long without progress, or this many failed tries. */
const LAST_WAIT = 3000;
const LAST_TRIES = 3;

/** A network sink whose events wait in files. */
export class SpoolOutlet implements Outlet, EventBuffer {
  private readonly spool: Spool;
  private readonly courier: Courier;
  private readonly gatherer: Gatherer;
  private readonly sender: Sender;
  private readonly waiters: Waiters;
  private cancelTending: (() => void) | undefined;
  /** Set while it is being waited for at the end. */
  private ending: { tries: number; readonly cancel: () => void } | undefined;
  /** It has given up on the receiver, and leaves the spool alone until it is given another event. */
  private isResting = false;
  private closing: Work | undefined;
  private closedAt: number | undefined;
  private isWatched = false;

  constructor(
    private readonly frame: Frame,
    private readonly transport: Transport,
    settings: ShippingSettings & SpoolSettings,
  ) {
    const codec = codecOf(transport);
    const { destination, note } = transport;
    this.spool = new Spool(frame.name, { kind: codec.kind, destination, note }, settings);
    this.courier = new Courier(transport, settings, new FaultReporter(frame.name));
    this.waiters = new Waiters(frame, this.spool);
    this.sender = new Sender(frame, this.spool, codec, this.courier, {
      progressed: () => this.onProgress(),
      delayed: () => void (this.ending && ++this.ending.tries >= LAST_TRIES && this.rest()),
    });
    this.gatherer = new Gatherer(frame, { format: codec.format, flush: AUTO, pace: new Pace() }, (chunk) => {
      this.spool.append(chunk);
      this.isResting = false;
      frame.run(() => this.sender.wake(false));
    });
    frame.addBuffer(this);
    // The second look comes at once, to see the sinks that are subscribed right after this one.
    this.tend(0);
  }

  write(event: LogEvent): void {
    this.gatherer.add(event);
  }

  flush(): void {
    if (this.isResting) return;
    this.waiters.add();
    this.courier.backoff.hurry();
    this.sender.wake(true);
    this.waiters.check();
  }

  isFilling(): boolean {
    const { streams, room } = this.spool;
    const waiting = streams.reduce((sum, stream) => sum + stream.unread, this.gatherer.size);
    return (this.isWatched = waiting > room / 2 || this.spool.own?.isBehind === true);
  }

  windDown(): void {
    if (!this.ending && !this.waiters.isEmpty) this.awaitProgress();
  }

  discard(): number {
    this.rest();
    return exit.begun ? this.spool.close() : 0;
  }

  close(): void {
    this.closing = this.frame.beginWork();
    this.closedAt = realDate();
    this.windDown();
    this.settle();
  }

  private tend(next = TENDING_INTERVAL): void {
    this.cancelTending = afterRealDelay(next, () => this.frame.run(() => this.tend()));
    this.spool.tend();
    if (!this.isResting) this.sender.wake(false);
    this.waiters.check();
    this.settle();
  }

  private onProgress(): void {
    if (this.ending) this.awaitProgress();
    this.frame.run(() => {
      this.waiters.check();
      this.settle();
    });
  }

  private awaitProgress(): void {
    this.ending?.cancel();
    const giveUp = (): void => {
      this.courier.faults.failed(new Error("gave up waiting for the receiver. The events stay in the spool"));
      this.rest();
    };
    this.ending = { tries: 0, cancel: afterRealDelay(this.courier.patience(LAST_WAIT), () => this.frame.run(giveUp)) };
  }

  /** Stops sending. Nothing is lost, since the next process goes on from here. */
  private rest(): void {
    this.isResting = true;
    this.sender.stop();
    this.waiters.endAll();
    this.settle();
  }

  private settle(): void {
    if (this.isWatched && !this.isFilling()) noteProgress();
    if (!this.waiters.isEmpty) return;
    this.ending?.cancel();
    this.ending = undefined;
    const { closing } = this;
    if (!closing) return;
    this.closing = undefined;
    this.isResting = true;
    this.cancelTending?.();
    this.sender.stop();
    this.courier.faults.lost(this.spool.close(this.closedAt));
    const closed = this.courier.faults.attempt(() => this.transport.close?.());
    if (closed) void closed.catch((error: unknown) => this.courier.faults.failed(error)).then(() => closing.end());
    else closing.end();
  }
}
