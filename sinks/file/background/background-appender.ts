import { getSystemErrorName } from "node:util";
import { Ring } from "../../../src/events/ring.js";
import { exit } from "../../../src/lifecycle/exit.js";
import type { Frame, Work } from "../../../src/lifecycle/frame.js";
import { builtin } from "../../../src/runtime/builtin.js";
import { detached } from "../../../src/runtime/detached.js";
import { messageOf } from "../../../src/runtime/message-of.js";
import { Chunk } from "../../bytes/chunk.js";
import type { Shortfall } from "../../bytes/write-fully.js";
import { type Appender, directAppender, type Settle, type Write } from "../appender.js";
import {
  createSharedRing,
  DONE,
  ERRNO,
  SLOT_CELLS,
  IDLE,
  PUBLISHED,
  RETIRED,
  type SharedRing,
  STATE,
  WORKER_SOURCE,
  WRITING,
  WRITTEN,
} from "./shared-ring.js";

export interface BackgroundSettings {
  readonly capacity?: number;
  readonly overflow?: "wait" | "drop";
}

/** A write whose bytes lie in the ring, and the tasks that wait for it. */
interface Slot {
  readonly write: Write;
  readonly start: number;
  readonly work: Work;
  readonly tasks: (() => void)[];
}

const DEFAULT_CAPACITY = 4 * 2 ** 20;

/** A blocked thread hears no events, so it tells a dead worker by how long that does nothing: between writes, or in one. */
const IDLE_PATIENCE = 3000;
const WRITING_PATIENCE = 10_000;

/** Hands writes to a worker thread through a bounded ring, and makes them itself once the worker is gone. */
export class BackgroundAppender implements Appender {
  readonly largestWrite: number;
  private readonly ring: SharedRing;
  private readonly direct: Appender;
  private readonly slots = new Ring<Slot>();
  /** The offset past the newest slot's bytes. */
  private end = 0;
  private settled = 0;
  private newest: Slot | undefined;
  private watching = false;
  private retired = false;

  constructor(
    private readonly frame: Frame,
    private readonly settle: Settle,
    private readonly report: (error: unknown) => void,
    private readonly settings: BackgroundSettings,
    fsync: boolean,
  ) {
    const capacity = settings.capacity ?? DEFAULT_CAPACITY;
    this.largestWrite = capacity / 4;
    this.ring = createSharedRing(capacity, fsync);
    this.direct = directAppender(settle, fsync);
    frame.addBuffer({ block: () => this.waitUntil(() => !this.isBusy) });
    try {
      const options = { eval: true, workerData: this.ring, execArgv: [], env: {}, trackUnmanagedFds: false };
      const worker = detached(() => new (builtin("worker_threads")!.Worker)(WORKER_SOURCE, options));
      worker.on("error", (error) => this.frame.run(() => this.takeOver(messageOf(error))));
      worker.on("exit", () => this.frame.run(() => this.takeOver("it ended"))).unref();
    } catch (error) {
      this.takeOver(messageOf(error));
    }
  }

  append(write: Write): boolean {
    const { length } = write.chunk.bytes;
    this.reap();
    const alone = length > this.ring.bytes.length || exit.begun;
    if (this.settings.overflow === "drop" && !this.retired && !exit.begun && this.findRoom(length) < 0) return false;
    this.waitUntil(() => (alone ? this.slots.size === 0 : this.findRoom(length) >= 0));
    if (alone || this.retired) return this.direct.append(write);

    const { bytes, slots, control } = this.ring;
    const start = this.findRoom(length);
    const published = (this.settled + this.slots.size) | 0;
    bytes.set(write.chunk.bytes, start);
    slots.set([write.file.descriptor, start, length], this.cellOf(published));
    const chunk = new Chunk(bytes.subarray(start, (this.end = start + length)), write.chunk.ends.slice());
    this.slots.push((this.newest = { write: { ...write, chunk }, start, work: this.frame.beginWork(), tasks: [] }));
    write.file.writesUnderWay++;
    Atomics.store(control, PUBLISHED, published + 1);
    Atomics.notify(control, PUBLISHED);
    this.watch();
    return true;
  }

  afterWrites(task: () => void): void {
    if (this.newest) this.newest.tasks.push(task);
    else task();
  }

  get isBusy(): boolean {
    return this.slots.size > 0;
  }

  close(): void {
    this.afterWrites(() => this.retire());
  }

  private cellOf(count: number): number {
    return (count & (this.ring.slotCount - 1)) * SLOT_CELLS;
  }

  /** Where this many bytes fit in one piece, so that they can go in one append; or -1. */
  private findRoom(length: number): number {
    const capacity = this.ring.bytes.length;
    const oldest = this.slots.first()?.start;
    if (oldest === undefined) return length <= capacity ? 0 : -1;
    if (this.slots.size === this.ring.slotCount) return -1;
    if (this.end <= oldest) return this.end + length <= oldest ? this.end : -1;
    return this.end + length <= capacity ? this.end : length <= oldest ? 0 : -1;
  }

  /** Settles the slots that the worker has finished. */
  private reap(): void {
    const { control, slots } = this.ring;
    while (this.slots.size > 0 && this.settled !== Atomics.load(control, DONE) && !this.retired) {
      const cell = this.cellOf(this.settled);
      const errno = slots[cell + ERRNO]!;
      const shortfall =
        errno === 0 ? undefined : { error: systemError(errno), written: slots[cell + WRITTEN]!, mended: true };
      this.finishOldest((write) => this.settle(write, shortfall));
    }
  }

  private finishOldest(finish: (write: Write) => void): void {
    const slot = this.slots.shift()!;
    this.settled = (this.settled + 1) | 0;
    slot.write.file.writesUnderWay--;
    slot.work.end(() => {
      finish(slot.write);
      if (this.newest === slot) this.newest = undefined;
      for (const task of slot.tasks) task();
    });
  }

  private watch(): void {
    if (this.watching || this.slots.size === 0) return;
    this.watching = true;
    void Promise.resolve(Atomics.waitAsync(this.ring.control, DONE, this.settled).value).then(() => {
      this.watching = false;
      this.frame.run(() => this.reap());
      this.watch();
    });
  }

  private waitUntil(condition: () => boolean): void {
    const { control } = this.ring;
    for (let waited = 0; !this.retired && !condition(); this.reap()) {
      waited = Atomics.wait(control, DONE, this.settled, 100) === "timed-out" ? waited + 100 : 0;
      // A write to a pipe can rightly take any time, and there is no telling how much of it has gone out.
      const stuck = waited >= WRITING_PATIENCE && this.slots.first()!.write.file.regular;
      const dead = waited >= IDLE_PATIENCE && Atomics.compareExchange(control, STATE, IDLE, RETIRED) === IDLE;
      if (stuck || dead) this.takeOver("it does not answer");
    }
  }

  /** Tells the worker to end, and returns the state that it was in. */
  private retire(): number {
    const { control } = this.ring;
    this.retired = true;
    const state = Atomics.exchange(control, STATE, RETIRED);
    Atomics.add(control, PUBLISHED, 1);
    Atomics.notify(control, PUBLISHED);
    return state;
  }

  private takeOver(reason: string): void {
    if (this.retired) return;
    this.reap();
    const wasWriting = this.retire() === WRITING;
    this.report(new Error(`the background writer is gone (${reason}), so writes are now made directly`));
    if (wasWriting && this.slots.first()?.write.file.holds(this.slots.first()!.write)) {
      this.finishOldest((write) => this.settle(write, undefined));
    }
    while (this.slots.size > 0) this.finishOldest((write) => this.direct.append(write));
  }
}

function systemError(errno: number): Shortfall["error"] {
  const code = getSystemErrorName(errno);
  return Object.assign(new Error(`${code}: write failed`), { code, errno });
}
