import { reportDropped, reportFailure, reportLoss, stackOverflow } from "../diagnostics/diagnostics.js";
import { countOf } from "../events/measure.js";
import { afterRealDelay, MAX_DELAY } from "../runtime/real-timers.js";
import type { Feeders } from "../runtime/rxjs-internals.js";
import { afterDispatch, dispatcher, runExclusive, type Stamp } from "./dispatcher.js";
import { exit } from "./exit.js";
import { currentPipeline, type Origin, Pipeline } from "./pipeline.js";
import { type BufferStatus, flushAll, type Member, noteProgress, register, unregister } from "./registry.js";

/** Anything in which a part keeps events: an array, a queue, a buffer of bytes, a spool. */
export interface EventBuffer {
  /** Passes on or writes whatever it can now. */
  flush?(): void;
  /** Waits synchronously for its work, if that is possible. */
  block?(): void;
  /** Called when the program has nothing left to do but wait for buffers. */
  windDown?(): void;
  /** Whether a source that can pause should do so. After answering true, it calls `noteProgress` when that may have changed. */
  isFilling?(): boolean;
  /** How much waits in it, if it is a queue or a spool. */
  status?(): BufferStatus | undefined;
  /** Called when a `close` has run out of time. A buffer whose events are safe on disk stops waiting for them. */
  leaveSavedEvents?(): void;
  /** Forgets its events, because there is no more time or no subscriber, and returns how many they were. */
  discard?(): number | void;
}

/** How many pieces of work a part has open from one era. */
interface Tally {
  readonly era: number;
  open: number;
}

/**
 * The lifecycle of one subscribed part: an operator, a sink or a branch. The part handles events through `handle`, and
 * declares its buffers with `addBuffer` and its asynchronous work with `beginWork`. In return, the frame catches the
 * part's errors, counts lost events, and drains the part for a flush, the end of its stream and the exit.
 */
export class Frame implements Member {
  /** A part that only waits for a user's promise clears this. If that promise can settle, its own work keeps the process alive. */
  keepsProcessAlive = true;
  writes = false;
  /** Whether it is a sink, and so has a status. */
  isSink = false;
  progressedAt = -Infinity;
  since = Infinity;
  endedIn = Infinity;
  stages: Feeders = new Map();
  private readonly buffers = new Set<EventBuffer>();
  private tallies: Tally[] = [];
  private state: "new" | "registered" | "finished" = "new";
  /** Set from the end of the stream until the part has drained. */
  private finish: (() => void) | undefined = undefined;

  constructor(
    readonly name: string,
    readonly pipeline: Pipeline = currentPipeline() ?? new Pipeline(),
    readonly origin: Origin | undefined = undefined,
    /** Shared by all the subscriptions of one operator. */
    private readonly actionsDone = new Set<string>(),
  ) {}

  /**
   * True only once for an action such as emptying a file. Neither a second subscription of the part repeats it, nor a
   * part that is built anew within the pipeline.
   */
  isFirstTime(action: string): boolean {
    const isNewToPart = !this.actionsDone.has(action);
    this.actionsDone.add(action);
    return this.pipeline.claim(action) && isNewToPart;
  }

  get lingers(): boolean {
    return this.keepsProcessAlive;
  }

  /** Calls `handler` with an item. If it throws, the error is reported and the item is counted as dropped. */
  handle<T>(handler: (item: T) => void, item: T): void {
    if (!dispatcher.busy) return this.handleExclusively(handler, item);
    const { era } = dispatcher;
    dispatcher.reached?.add(this.pipeline);
    // What the part emits now may include any event that it has buffered, so it gets the era of the oldest one.
    if (era > this.since) dispatcher.era = this.since;
    else if (this.state === "registered") this.since = era;
    try {
      handler(item);
    } catch (error) {
      this.reportLoss(error, item);
    }
    dispatcher.era = era;
    if (exit.drained) this.abandon();
  }

  reportLoss(error: unknown, item: unknown): void {
    try {
      reportLoss(this.name, error, countOf(item));
    } catch {
      stackOverflow.suspected = true;
      stackOverflow.lost++;
    }
  }

  /** Runs a task of the part that no event has set off, such as a timer's. A throw is reported. */
  run(task: () => void, { era, depth }: Stamp = dispatcher): void {
    const oldest = Math.min(era, this.since);
    if (dispatcher.busy && dispatcher.era === oldest && dispatcher.depth === depth) this.attempt(task);
    else runExclusive(() => this.attempt(task), { era: oldest, depth });
  }

  /** Has flushes and the exit drain a buffer. Returns a function that removes it again. */
  addBuffer(buffer: EventBuffer): () => void {
    this.register();
    this.buffers.add(buffer);
    if (buffer.isFilling) this.pipeline.gauges.add(buffer);
    return () => {
      this.buffers.delete(buffer);
      this.pipeline.gauges.delete(buffer);
    };
  }

  /** Begins asynchronous work for the event that is being handled. Flushes and the end of the stream wait until it has ended. */
  beginWork(): Work {
    this.register();
    const newest = this.tallies[0];
    let tally = newest?.era === dispatcher.era ? newest : this.tallies.find(({ era }) => era === dispatcher.era);
    if (!tally) {
      tally = { era: dispatcher.era, open: 0 };
      this.tallies = [tally, ...this.tallies.filter(({ open }) => open > 0)];
    }
    return new Work(this, tally);
  }

  /** Runs a task after the present dispatch, as work that flushes wait for. */
  runAfterDispatch(task: () => void): void {
    const work = this.beginWork();
    afterDispatch(() => work.end(task));
  }

  register(): void {
    if (this.state !== "new") return;
    register(this);
    this.state = "registered";
  }

  owes(era: number): boolean {
    return this.endedIn <= era || this.tallies.some((tally) => tally.open > 0 && tally.era <= era);
  }

  release(): void {
    const stamp = { era: Math.min(dispatcher.era, this.since), depth: dispatcher.depth };
    runExclusive(() => {
      this.since = Infinity;
      this.forEachBuffer((buffer) => buffer.flush?.());
    }, stamp);
  }

  block(): void {
    this.forEachBuffer((buffer) => buffer.block?.());
  }

  windDown(): void {
    this.forEachBuffer((buffer) => buffer.windDown?.());
  }

  leaveSavedEvents(): void {
    this.forEachBuffer((buffer) => buffer.leaveSavedEvents?.());
  }

  statuses(): BufferStatus[] {
    return this.isSink ? [...this.buffers].flatMap((buffer) => buffer.status?.() ?? []) : [];
  }

  abandon({ flush = true } = {}): void {
    if (flush) this.release();
    this.block();
    this.forEachBuffer((buffer) => reportDropped(this.name, buffer.discard?.() ?? 0));
    for (const tally of this.tallies.splice(0)) tally.open = 0;
    this.finishIfDrained();
  }

  /**
   * Ends the part, because no more events will come. `passOn` hands the completion or error downstream. It runs only
   * when the part has drained, so that code which awaits the pipeline finds its lines written.
   */
  end(close?: () => void, passOn?: () => void): void {
    if (this.endedIn < Infinity) return;
    this.endedIn = dispatcher.era;
    const stamp = { era: dispatcher.era, depth: dispatcher.depth };
    runExclusive(() => {
      this.release();
      if (close) this.run(close);
      const delaysDownstream = passOn !== undefined && this.hasOpenWork();
      const letProcessEnd =
        delaysDownstream && this.keepsProcessAlive
          ? afterRealDelay(MAX_DELAY, () => {}, { keepAlive: true })
          : undefined;
      this.finish = () => {
        letProcessEnd?.();
        this.state = "finished";
        for (const buffer of this.buffers) this.pipeline.gauges.delete(buffer);
        unregister(this);
        if (passOn) runExclusive(passOn, stamp);
      };
      // The parts downstream must not keep their events buffered for as long as this part takes to drain. They are flushed
      // after the dispatch, when an error has closed the parts upstream, which would otherwise emit into nothing.
      if (delaysDownstream)
        afterDispatch(() => flushAll((member) => member !== this && member.pipeline === this.pipeline));
      this.finishIfDrained();
    });
  }

  /** Called when the last work of an era has ended. */
  finishIfDrained(): void {
    noteProgress();
    const { finish } = this;
    if (!finish || this.hasOpenWork()) return;
    this.finish = undefined;
    finish();
  }

  private forEachBuffer(task: (buffer: EventBuffer) => void): void {
    for (const buffer of [...this.buffers]) this.run(() => task(buffer));
  }

  private attempt(task: () => void): void {
    try {
      task();
    } catch (error) {
      reportFailure(this.name, error);
    }
  }

  private hasOpenWork(): boolean {
    return this.tallies.some(({ open }) => open > 0);
  }

  /** A method of its own, because a closure in `handle` would cost each event an allocation. */
  private handleExclusively<T>(handler: (item: T) => void, item: T): void {
    runExclusive(() => this.handle(handler, item));
  }
}

/** Something asynchronous that a part does for an event. It keeps that event's stamp. */
export class Work implements Stamp {
  readonly era = dispatcher.era;
  readonly depth = dispatcher.depth;
  private hasEnded = false;

  constructor(
    private readonly frame: Frame,
    private readonly tally: Tally,
  ) {
    tally.open++;
  }

  /** False once the work has ended or has been abandoned. */
  get isOpen(): boolean {
    return !this.hasEnded && this.tally.open > 0;
  }

  /** Runs a task with the event's stamp, so that the flushes which wait for the event also wait for what the task begins. */
  run(task: () => void): void {
    this.frame.run(task, this);
  }

  end(lastTask?: () => void): void {
    if (lastTask) this.run(lastTask);
    if (!this.isOpen) return;
    this.hasEnded = true;
    if (--this.tally.open === 0) this.frame.finishIfDrained();
  }
}
