import { reportDropped, reportFailure, reportLoss } from "../../src/diagnostics/diagnostics.js";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { countOf } from "../../src/events/measure.js";
import { Ring } from "../../src/events/ring.js";
import { dispatcher, loopDespiteExit } from "../../src/lifecycle/dispatcher.js";
import type { Frame, Work } from "../../src/lifecycle/frame.js";
import type { Output } from "../../src/lifecycle/operate.js";
import { readValue } from "../../src/options/read-options.js";
import { anInteger, withMethods } from "../../src/options/rule.js";
import { completionOf } from "../../src/runtime/async-result.js";

/** What `createOperator` gives your `start` function. */
export interface OperatorTools<R = LogEvent> {
  /** Passes a value on. It may be called at any time, also from a timer. */
  readonly emit: (value: R) => void;
  /** Counts events as lost, on `diagnostics$`. It is not for events that the operator filters out. */
  readonly drop: (count: number) => void;
  /** Reports a failure that has cost no event, on `diagnostics$`. */
  readonly report: (error: unknown) => void;
}

/** What your `start` function returns. If a method returns a promise or an Observable, flushes wait for it. */
export interface OperatorHandlers<T = LogEvent> {
  /** Called with each event, or behind `batch` with each array. If it throws, that is reported and the event is counted as dropped. */
  next(event: T): unknown;
  /** Emits all that the operator holds. Called for `flush()`, at a fatal event, at the exit, and before `close`. */
  flush?(): unknown;
  /** Called once, when the subscription has ended. Clear your timers here. */
  close?(): unknown;
}

const someHandlers = /* @__PURE__ */ withMethods("an object with a next method, and not a promise of one", "next");

/** One subscription of an operator from `createOperator`. */
export class RunningOperator<T, R> {
  private handlers: OperatorHandlers<T> | undefined;
  private readonly faults: FaultReporter;
  /**
   * What a handler emits is sent on when the handler has returned. So whatever happens downstream, such as a flush or
   * an exit, never finds the handler halfway through a change of its state.
   */
  private readonly emitted = new Ring<R>();
  private isInHandler = false;
  private item: T | undefined = undefined;
  /** Whether `next` has emitted just its own item so far. That usual case skips `emitted`, which would cost a fifth of a call's time. */
  private passesItem = false;
  /** The handlers' unsettled promises, oldest first, each with the number of events that it stands for. */
  private readonly pending = new Map<Work, number>();
  private removePendingBuffer: (() => void) | undefined;
  /** How many calls of `next` are still running although their events have been counted as dropped. */
  private abandoned = 0;
  private isCloseDue = false;

  constructor(
    private readonly frame: Frame,
    private readonly output: Output<R>,
    private readonly start: (tools: OperatorTools<R>) => OperatorHandlers<T>,
  ) {
    this.faults = new FaultReporter(frame.name);
    this.tryStarting(0);
  }

  next(item: T): void {
    // An operator that could not be started is tried again with each event.
    const handlers = this.handlers ?? this.tryStarting(countOf(item));
    if (!handlers) return;
    this.item = item;
    this.isInHandler = true;
    try {
      const result = handlers.next(item);
      if (result !== undefined) this.waitFor(result, item);
    } catch (error) {
      // An event that has been emitted is no loss.
      if (!this.passesItem) throw error;
      reportFailure(this.frame.name, error);
    } finally {
      this.sendEmitted();
    }
  }

  close(): void {
    this.isCloseDue = this.pending.size > 0;
    if (!this.isCloseDue) this.call("close");
  }

  /** A handler that has called `process.exit` never returns. */
  onExit(): void {
    if (this.isInHandler) this.sendEmitted();
  }

  private sendEmitted(): void {
    const { item, passesItem } = this;
    this.isInHandler = this.passesItem = false;
    this.item = undefined;
    if (passesItem) this.send(item as R);
    else if (this.emitted.size > 0) this.sendQueued();
  }

  private sendQueued(): void {
    loopDespiteExit(() => {
      while (this.emitted.size > 0) this.send(this.emitted.shift()!);
    });
  }

  private send(value: R): void {
    if (!this.output.closed) this.output.next(value);
    else if (this.abandoned === 0) reportDropped(this.frame.name, countOf(value));
  }

  private tryStarting(eventsAtStake: number): OperatorHandlers<T> | undefined {
    const { frame } = this;
    const tools: OperatorTools<R> = {
      emit: (value) => this.emit(value),
      drop: (count) => reportDropped(frame.name, readValue("drop", "count", count, anInteger(0))),
      report: (error) => reportFailure(frame.name, error),
    };
    try {
      this.handlers = readValue("start", "its result", this.start(tools), someHandlers) as OperatorHandlers<T>;
    } catch (error) {
      this.faults.failed(error, eventsAtStake);
    }
    if (this.handlers?.flush) frame.addBuffer({ flush: () => this.call("flush") });
    return this.handlers;
  }

  private emit(value: R): void {
    if (!this.isInHandler) this.emitAtOnce(value);
    else if (value === this.item && !this.passesItem && this.emitted.size === 0) this.passesItem = true;
    else this.queue(value);
  }

  private queue(value: R): void {
    if (this.passesItem) this.emitted.push(this.item as R);
    this.passesItem = false;
    // The handler may go on to empty an array that it has emitted.
    this.emitted.push(Array.isArray(value) && value !== this.item ? (value.slice() as R) : value);
  }

  private emitAtOnce(value: R): void {
    this.emitted.push(value);
    // The value may come of the oldest pending event, so the flushes that wait for that event must wait for it too.
    const [oldest] = this.pending.keys();
    this.frame.run(() => this.sendQueued(), oldest);
  }

  private call(name: "flush" | "close"): void {
    this.isInHandler = true;
    try {
      this.waitFor(this.handlers?.[name]?.(), []);
    } finally {
      this.sendEmitted();
    }
  }

  private waitFor(result: unknown, item: unknown): void {
    const completion = completionOf(result);
    if (!completion) return;
    const { frame, pending } = this;
    const work = frame.beginWork();
    frame.keepsProcessAlive = false;
    pending.set(work, countOf(item));
    this.removePendingBuffer ??= frame.addBuffer({ discard: () => this.discardPending() });
    const settle = (): void =>
      work.end(() => {
        if (!pending.delete(work) && countOf(item) > 0) this.abandoned--;
        // An asynchronous `next` may have buffered its event after a flush that is still waiting for it.
        if (countOf(item) > 0 && (this.isCloseDue || work.era < dispatcher.present)) frame.release();
        if (this.isCloseDue) this.close();
      });
    completion.then(settle, (error: unknown) => {
      reportLoss(frame.name, error, pending.get(work) ?? 0);
      settle();
    });
  }

  private discardPending(): number {
    const counts = [...this.pending.values()];
    this.pending.clear();
    this.abandoned += counts.filter((count) => count > 0).length;
    if (counts.includes(0)) reportFailure(this.frame.name, new Error("its flush or close did not finish in time"));
    return counts.reduce((sum, count) => sum + count, 0);
  }
}
