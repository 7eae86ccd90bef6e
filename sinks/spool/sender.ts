import type { Frame } from "../../src/lifecycle/frame.js";
import { detached } from "../../src/runtime/detached.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { afterRealDelay, realNow } from "../../src/runtime/real-timers.js";
import { Delivery, type Probe, type Store } from "../shipping/delivery.js";
import type { SendPolicy } from "../shipping/send-policy.js";
import type { EncodedEvent } from "../shipping/transport.js";
import type { Codec } from "./codec.js";
import type { SpoolRecord } from "./record.js";
import type { RefusedLog } from "./refused-log.js";
import type { Spool } from "./spool.js";
import type { SpoolRun } from "./spool-run.js";

/** A backlog that goes out with no waiting lets the event loop turn after this many milliseconds. */
const STINT = 10;

/**
 * After this many milliseconds of one request after another, the sender pauses for a moment. A program that has nothing
 * else to do then notices its end, which a transport with sockets of its own would otherwise put off until the spool is empty.
 */
const LONGEST_CHAIN = 200;
const PAUSE = 2;

/** How many of the newest events take turns as the probe, in case the newest is a bad one too. */
const PROBES = 4;

export interface SenderParts {
  readonly frame: Frame;
  readonly spool: Spool;
  readonly codec: Codec;
  readonly policy: SendPolicy;
  readonly refusedLog: RefusedLog;
  /** Whether older events are still to be taken over, so that none may be sent yet. */
  isWaitingForOlder(): boolean;
  /** Some events have arrived, or been counted. */
  onProgress(): void;
  /** Nothing has got through, and there will be another try. */
  onDelay(): void;
}

/** Sends what a spool holds, in order and a batch at a time. */
export class Sender {
  private delivery: Delivery | undefined;
  private batch: readonly SpoolRecord[] = [];
  /** Whether a batch that is not full goes too. */
  private isDue = false;
  private isLooping = false;
  private isStopped = false;
  private cancelTimer: (() => void) | undefined;
  private lastPause = realNow();
  private probeCount = 0;

  constructor(private readonly parts: SenderParts) {}

  get bytesUnderWay(): number {
    return this.delivery ? this.batch.reduce((sum, { start, end }) => sum + end - start, 0) : 0;
  }

  /** Sends the batches that are full, and the rest in good time. With `now`, it sends that at once too. */
  wake(now: boolean): void {
    this.isStopped = false;
    this.isDue ||= now;
    if (!this.delivery && !this.isLooping) this.loop();
  }

  giveUpOnAnswer(): void {
    this.delivery?.giveUpOnAnswer();
  }

  /** What is under way stays in the spool. */
  stop(): void {
    this.isStopped = true;
    this.delivery?.cancel();
    this.delivery = undefined;
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    for (const run of this.parts.spool.runs) run.rewind();
  }

  private loop(): void {
    const until = realNow() + STINT;
    let hasTimeLeft = true;
    this.isLooping = true;
    try {
      while (hasTimeLeft && !this.delivery && !this.isStopped && this.sendNext()) hasTimeLeft = realNow() < until;
    } finally {
      this.isLooping = false;
    }
    if (!hasTimeLeft && !this.delivery) this.pause(0);
  }

  private pause(time: number): void {
    this.isLooping = true;
    this.lastPause = realNow();
    afterRealDelay(time, () => this.parts.frame.run(() => this.loop()));
  }

  /** Returns false if there is nothing to do for now. */
  private sendNext(): boolean {
    const { frame, spool, policy, onProgress } = this.parts;
    if (this.parts.isWaitingForOlder()) return false;
    const run = spool.runs.find(({ isDone }) => !isDone);
    if (!run) {
      this.isDue = false;
      return false;
    }
    if (!this.isDue && !this.isFull(run)) {
      this.cancelTimer ??= afterRealDelay(policy.batch.time, this.onTime);
      return false;
    }
    if (!spool.checkClaim(run)) {
      onProgress();
      return true;
    }
    const { unread } = run;
    const { events, records } = this.takeBatch(run);
    // The file cannot be read for now, and is tried again when the spool is next tended.
    if (events.length === 0 && run.unread === unread) return false;
    if (spool.runs.every((each) => each.unread === 0)) this.startNewBatch();

    const delivery = new Delivery(policy, events, this.storeOf(run, records), run.trouble);
    this.delivery = delivery;
    this.batch = records;
    const finish = (): void => {
      if (this.delivery !== delivery) return;
      this.delivery = undefined;
      this.batch = [];
      spool.confirm(run);
      onProgress();
    };
    const finishAndGoOn = (): void => {
      finish();
      if (this.isStopped || this.delivery || this.isLooping) return;
      if (realNow() - this.lastPause > LONGEST_CHAIN && spool.runs.some(({ isDone }) => !isDone)) this.pause(PAUSE);
      else this.loop();
    };
    const wait = detached(() => delivery.start()?.then(() => frame.run(finishAndGoOn)));
    if (!wait) finish();
    return true;
  }

  private storeOf(run: SpoolRun, records: readonly SpoolRecord[]): Store {
    const { frame, codec, refusedLog, onProgress, onDelay } = this.parts;
    return {
      source: run,
      settle(events, isRefused) {
        run.waiting = Math.max(0, run.waiting - events.length);
        const isAll = events.length === records.length;
        const serials = isAll && !isRefused ? [] : events.map(({ serial }) => serial);
        if (isRefused) {
          const refused = new Set(serials);
          refusedLog.add(records.filter(({ serial }) => refused.has(serial)).map(codec.textOf));
        }
        if (serials.length > 0) run.settleAhead(serials);
        onProgress();
      },
      report: (task) => frame.run(task),
      probe: () => this.probe(),
      onDelay,
      saveTrouble(trouble) {
        run.trouble = trouble;
        run.saveNotes();
      },
    };
  }

  /** One of the newest events in the spool, of whichever run. */
  private probe(): Probe | undefined {
    const { spool, codec, onProgress } = this.parts;
    const newest: [SpoolRun, SpoolRecord][] = [];
    const wanted = (this.probeCount++ % PROBES) + 1;
    for (const run of spool.runs.toReversed()) {
      const isNew = (record: SpoolRecord): boolean =>
        run.isWaiting(record) && !newest.some(([each, { serial }]) => each === run && serial === record.serial);
      for (const segment of run.segments.toReversed()) {
        while (newest.length < wanted && !segment.isRead) {
          const record = ifAllowed(() => segment.findLast(run.seed, isNew));
          if (!record) break;
          newest.push([run, record]);
        }
      }
    }
    const [run, record] = newest.at(-1) ?? [];
    const event = record && ifAllowed(() => codec.decode(record));
    if (!run || !event) return undefined;
    const onArrived = (): void => {
      this.probeCount = 0;
      run.waiting = Math.max(0, run.waiting - 1);
      run.settleAhead([event.serial]);
      onProgress();
    };
    return { event, source: run, onArrived };
  }

  private isFull(run: SpoolRun): boolean {
    const { own, room } = this.parts.spool;
    const { size, bytes } = this.parts.policy.batch;
    return run !== own || own.end - own.taken >= size || own.unread >= Math.min(bytes, room / 4);
  }

  private takeBatch(run: SpoolRun): { events: EncodedEvent[]; records: SpoolRecord[] } {
    const { policy, codec } = this.parts;
    const events: EncodedEvent[] = [];
    const records: SpoolRecord[] = [];
    let room = policy.batch.bytes;
    run.take((record) => {
      if (events.length >= policy.batch.size) return false;
      try {
        const event = codec.decode(record);
        room -= policy.weigh(event);
        if (room < 0 && events.length > 0) return false;
        events.push(event);
        records.push(record);
      } catch (error) {
        run.lose(1, error as Error);
      }
      return true;
    });
    return { events, records };
  }

  /** All has been taken, so the next event has the whole of a batch's time. */
  private startNewBatch(): void {
    this.isDue = false;
    this.cancelTimer?.();
    this.cancelTimer = undefined;
  }

  private readonly onTime = (): void => {
    this.cancelTimer = undefined;
    this.parts.frame.run(() => this.wake(true));
  };
}
