import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { rankOf, TRACE } from "../../src/events/level.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { exit } from "../../src/lifecycle/exit.js";
import type { EventBuffer, Frame, Work } from "../../src/lifecycle/frame.js";
import { type BufferStatus, noteProgress } from "../../src/lifecycle/registry.js";
import { afterRealDelay, realDate } from "../../src/runtime/real-timers.js";
import { AUTO } from "../bytes/flush-policy.js";
import { Gatherer } from "../bytes/gatherer.js";
import { Pace } from "../pace.js";
import { SendPolicy, type ShippingSettings } from "../shipping/send-policy.js";
import type { Transport } from "../shipping/transport.js";
import type { Outlet } from "../sink.js";
import { codecOf } from "./codec.js";
import { RefusedLog } from "./refused-log.js";
import { Sender } from "./sender.js";
import { Spool, type SpoolSettings } from "./spool.js";
import type { SpoolRun } from "./spool-run.js";

const TENDING_INTERVAL = 1000;

/** How many milliseconds a look at the folder may take before it lets the event loop turn. */
const SURVEY_STINT = 10;

/** At the end, a receiver is given up on after this long without progress, or this many failed tries. */
const LAST_WAIT = 3000;
const LAST_TRIES = 3;

/** Through a long outage, later flushes share one wait, so that they take bounded memory. */
const MAX_WAITS = 64;

/** A flush, and the serial up to which each run has to be confirmed for it. */
interface Wait {
  readonly work: Work;
  goal: (readonly [SpoolRun, number])[];
}

/** The spooling sinks of this process. One that takes another's place, as at a reload, sends that one's events first. */
const outlets = new Set<SpoolOutlet>();

/** A network sink whose events wait in files. */
export class SpoolOutlet implements Outlet, EventBuffer {
  private readonly spool: Spool;
  private readonly policy: SendPolicy;
  private readonly gatherer: Gatherer;
  private readonly sender: Sender;
  private readonly waits: Wait[] = [];
  private cancelTending: (() => void) | undefined;
  /** Set while it is being waited for at the end. */
  private ending: { tries: number; readonly cancel: () => void } | undefined;
  /** It has given up on the receiver, and leaves the spool alone until it is given another event. */
  private isResting = false;
  private closing: Work | undefined;
  private closedAt: number | undefined;
  private hasPausedSource = false;

  constructor(
    private readonly frame: Frame,
    private readonly transport: Transport,
    settings: ShippingSettings & SpoolSettings,
  ) {
    const codec = codecOf(transport);
    const { destination, note } = transport;
    this.spool = new Spool(frame.name, { kind: codec.kind, destination, note }, settings);
    this.policy = new SendPolicy(transport, settings, new FaultReporter(frame.name));
    this.sender = new Sender({
      frame,
      codec,
      spool: this.spool,
      policy: this.policy,
      refusedLog: new RefusedLog(frame.name, settings.folder, settings.maxSize / 16),
      isWaitingForOlder: () => !this.spool.hasAdopted || [...outlets].some((other) => this.succeeds(other)),
      onProgress: () => this.onProgress(),
      onDelay: () => this.onDelay(),
    });
    this.gatherer = new Gatherer(frame, { format: codec.format, flush: AUTO, pace: new Pace() }, (chunk) => {
      this.spool.append(chunk);
      this.isResting = false;
      frame.run(() => this.sender.wake(false));
    });
    frame.addBuffer(this);
    outlets.add(this);
    // The second look comes at once, to see the sinks that are subscribed right after this one.
    this.tend(0);
  }

  write(event: LogEvent): void {
    const { floor } = this.spool.overflow;
    if (floor > TRACE && rankOf(event?.level) < floor) this.policy.faults.lost(1);
    else this.gatherer.add(event);
  }

  flush(): void {
    if (this.isResting) return;
    if (!this.spool.hasAdopted && !exit.begun) this.spool.surveyFor(Infinity);
    this.addWait();
    this.policy.backoff.hurry();
    this.sender.wake(true);
    this.endWaitsThatAreOver();
  }

  status(): BufferStatus {
    const { gatherer, spool, policy } = this;
    const runs = spool.runs.filter(({ isDone }) => !isDone);
    return {
      waiting: runs.reduce((sum, { waiting }) => sum + waiting, gatherer.recordCount),
      bytes: runs.reduce((sum, run) => sum + run.unread, gatherer.size + this.sender.bytesUnderWay),
      failingSince: policy.failingSince,
    };
  }

  isFilling(): boolean {
    const { spool } = this;
    this.hasPausedSource = spool.unread + this.gatherer.size > spool.room / 2 || spool.own?.isBehind === true;
    return this.hasPausedSource;
  }

  windDown(): void {
    if (!this.ending && this.waits.length > 0) this.awaitProgress();
  }

  leaveSavedEvents(): void {
    if (this.closing) this.rest();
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

  /** Whether another sink is closing, whose events will be ours if it does not deliver them. */
  private succeeds(other: SpoolOutlet): boolean {
    if (!other.closing || this.closing || !this.sharesFolderWith(other)) return false;
    return other.spool.name.destination === this.spool.name.destination || other.policy.failingSince !== undefined;
  }

  private sharesFolderWith({ spool }: SpoolOutlet): boolean {
    return spool.settings.folder === this.spool.settings.folder && spool.name.kind === this.spool.name.kind;
  }

  private tend(next = TENDING_INTERVAL): void {
    this.spool.tend();
    this.survey(next);
  }

  private survey(nextTending: number): void {
    const isOver = this.spool.surveyFor(SURVEY_STINT);
    const goOn = isOver ? () => this.tend() : () => this.survey(nextTending);
    this.cancelTending?.();
    this.cancelTending = afterRealDelay(isOver ? nextTending : 0, () => this.frame.run(goOn));
    if (!this.isResting) this.sender.wake(false);
    this.endWaitsThatAreOver();
    this.settle();
  }

  /** Makes a flush wait until the events that are in the spool now have been delivered. */
  private addWait(): void {
    const { runs, own } = this.spool;
    const goal = runs.map((run) => [run, run === own ? own.end : Infinity] as const);
    if (isReached(goal)) return;
    if (this.waits.length >= MAX_WAITS) this.waits.at(-1)!.goal = goal;
    else this.waits.push({ work: this.frame.beginWork(), goal });
  }

  private endWaitsThatAreOver(): void {
    const { waits } = this;
    if (!waits[0] || !isReached(waits[0].goal)) return;
    this.spool.clearUp();
    while (waits[0] && isReached(waits[0].goal)) waits.shift()!.work.end();
  }

  private onProgress(): void {
    if (this.ending) this.awaitProgress();
    this.frame.run(() => {
      this.endWaitsThatAreOver();
      this.settle();
    });
  }

  private onDelay(): void {
    if (!this.ending) return;
    this.ending.tries++;
    if (this.ending.tries >= LAST_TRIES) this.rest();
  }

  private awaitProgress(): void {
    this.ending?.cancel();
    const giveUp = (): void => {
      this.policy.faults.failed(new Error("gave up waiting for the receiver. The events stay in the spool"));
      this.sender.giveUpOnAnswer();
      this.rest();
    };
    this.ending = { tries: 0, cancel: afterRealDelay(this.policy.patience(LAST_WAIT), () => this.frame.run(giveUp)) };
  }

  /** Stops sending. Nothing is lost, since the next process goes on from here. */
  private rest(): void {
    this.isResting = true;
    this.sender.stop();
    for (const { work } of this.waits.splice(0)) work.end();
    this.settle();
  }

  private settle(): void {
    if (this.hasPausedSource && !this.isFilling()) noteProgress();
    if (this.waits.length > 0) return;
    this.ending?.cancel();
    this.ending = undefined;
    if (this.closing) this.finishClosing(this.closing);
  }

  private finishClosing(closing: Work): void {
    const { faults } = this.policy;
    this.closing = undefined;
    this.isResting = true;
    this.cancelTending?.();
    this.sender.stop();
    faults.lost(this.spool.close(this.closedAt));
    outlets.delete(this);
    for (const other of outlets)
      if (!other.closing && other.sharesFolderWith(this)) other.frame.run(() => other.tend());
    const closed = faults.attempt(() => this.transport.close?.());
    if (closed) void closed.catch((error: unknown) => faults.failed(error)).then(() => closing.end());
    else closing.end();
  }
}

/** The newest run is reached last, so it is looked at first. */
const isReached = (goal: Wait["goal"]): boolean =>
  goal.findLastIndex(([run, end]) => run.cursor < end && !run.isDone) < 0;
