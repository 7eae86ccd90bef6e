import { requestLives } from "#request-lives";
import { sizeOf } from "../capture/size-of.js";
import { FaultReporter } from "../diagnostics/fault-reporter.js";
import { countOf } from "../events/measure.js";
import { atExit } from "../lifecycle/exit.js";
import type { EventBuffer, Frame, Work } from "../lifecycle/frame.js";
import { type BufferStatus, noteProgress } from "../lifecycle/registry.js";
import { detached } from "../runtime/detached.js";
import { afterRealDelay, onNextTurn } from "../runtime/real-timers.js";
import { Backlog, type Entry, ENTRY_SIZE } from "./backlog.js";
import { type Bounds, isWithin } from "./bounds.js";
import { Job, type Outcome, RunningJobs } from "./job.js";

export interface QueueSettings<T> extends Bounds {
  /** How many jobs may run at once. One by default. */
  readonly concurrency?: number;
  /** Gathers items for one job, until they are this many or this large, or the first has waited this long. */
  readonly batch?: { readonly size: number; readonly bytes: number; readonly time: number };
  /** For a consumer with a queue of its own, as a port has. Each item starts a job at once, and the bounds apply to the running jobs. */
  readonly consumerQueues?: boolean;
  /** False if flushes and the end of the stream are not to wait for the queued items. */
  readonly awaited?: boolean;
  /** For a consumer that tries again by itself, so that a job does not fail while nothing gets through. */
  readonly failingSince?: () => number | undefined;
  readonly countOf?: (item: T) => number;
  readonly sizeOf?: (item: T) => number;
}

type Waiting<T> = Entry & { readonly item: T; readonly work: Work };

/** A call that runs alone, between the items before `order` and the later ones. */
interface Task {
  order: number;
  readonly work: Work;
  readonly run: (job: Job) => unknown;
}

/** Promises that settle at once would starve the event loop, so the queue yields to it after this many. */
const JOBS_BEFORE_YIELD = 1000;

/** A source that can pause gains nothing by getting more events ahead of the consumer than this. */
const ENOUGH_WAITING = 1000;

/** Frequent flushes must not pile up tasks behind a stalled consumer. Past this many, a repeated task replaces the last one. */
const MAX_TASKS = 64;

/** Feeds a consumer in order, outside the caller's async context and within bounds. It counts every event that it loses. */
export class Queue<T> implements EventBuffer {
  readonly faults: FaultReporter;
  readonly jobs = new RunningJobs();
  private readonly backlog: Backlog<Waiting<T>>;
  private readonly tasks: Task[] = [];
  /** The `order` of the next item. */
  private order = 0;
  /** Items before this order do not wait for their batch to fill. */
  private due = 0;
  private cancelTimer: (() => void) | undefined;
  private promisedJobs = 0;
  private isPaused = false;
  private isYielding = false;
  private isStartingJobs = false;
  /** Whether a source has paused because this queue was filling. */
  private hasPausedSource = false;

  constructor(
    private readonly frame: Frame,
    private readonly settings: QueueSettings<T>,
    private readonly consume: (items: T[], job: Job) => void,
  ) {
    this.faults = new FaultReporter(frame.name);
    this.backlog = new Backlog(settings);
    frame.addBuffer(this);
  }

  /** How many events wait. */
  get count(): number {
    return this.backlog.count;
  }

  /** Returns false if any event had to be dropped. */
  push(item: T): boolean {
    const { settings, backlog, jobs } = this;
    const count = (settings.countOf ?? countOf)(item);
    const needsSize = settings.batch || settings.consumerQueues || !this.isIdle();
    const bytes = needsSize ? (settings.sizeOf ?? sizeOf)(item) : 0;
    const entry = { item, count, bytes, order: this.order++, work: this.frame.beginWork() };
    if (settings.awaited === false) entry.work.end();
    let dropped: readonly Waiting<T>[] | undefined;
    if (settings.consumerQueues) {
      const total = jobs.bytes + bytes + jobs.size * ENTRY_SIZE;
      if (jobs.size === 0 || isWithin(settings, jobs.count + count, total)) this.startJob(entry);
      else dropped = [entry];
    } else {
      // Starting a job may make room, so that comes before any drop.
      if (this.isYielding || (settings.batch && !backlog.hasRoomFor(entry))) this.startJobsUpTo(entry.order);
      if (this.isIdle() && !(settings.batch && backlog.hasRoomFor(entry))) this.startJob(entry);
      else dropped = backlog.push(entry);
      this.startJobs();
    }
    if (dropped) this.faults.lost(endWorkOf(dropped));
    return !dropped;
  }

  /** The item that was pushed last, if it still waits. */
  newest(): T | undefined {
    return this.backlog.last()?.item;
  }

  /** Takes out a waiting item that the consumer has dealt with out of turn. */
  remove(item: T): void {
    this.backlog.remove(item)?.work.end();
  }

  status(): BufferStatus {
    const { backlog, jobs, settings, faults } = this;
    const failingSince = settings.failingSince ? settings.failingSince() : faults.failingSince;
    return { waiting: backlog.count + jobs.count, bytes: backlog.bytes + jobs.bytes, failingSince };
  }

  /** Runs a task alone, after the items so far and before any later ones. It may return a promise or an Observable. */
  pushTask(run: (job: Job) => unknown): void {
    const last = this.tasks.at(-1);
    if (this.tasks.length >= MAX_TASKS && last?.run === run) last.order = this.order;
    else this.tasks.push({ order: this.order, work: this.frame.beginWork(), run });
    this.flush();
  }

  pause(): void {
    this.isPaused = true;
  }

  resume(): void {
    this.isPaused = false;
    this.frame.run(() => this.startJobs());
  }

  flush(): void {
    this.startJobsUpTo(this.order);
  }

  /** Whether the consumer is busy, and the queue is half full or has enough to keep the consumer busy. */
  isFilling(): boolean {
    const { settings } = this;
    const { count, bytes, size } = settings.consumerQueues ? this.jobs : this.backlog;
    const isConsumerBusy = settings.consumerQueues || !this.canStartJob();
    const hasEnough = count >= Math.max(ENOUGH_WAITING, 2 * (settings.batch?.size ?? 0));
    this.hasPausedSource =
      isConsumerBusy && (hasEnough || !isWithin(settings, 2 * count, 2 * (bytes + size * ENTRY_SIZE)));
    return this.hasPausedSource;
  }

  /** With `letJobsFinish`, a job that cannot be cancelled runs on. Its events are lost only if it fails or outlasts the process. */
  discard({ letJobsFinish = false } = {}): number {
    let lost = endWorkOf(this.backlog.clear());
    for (const job of this.jobs.all()) {
      if (job.work.isOpen && (job.cancel || !letJobsFinish)) lost += this.jobs.writeOff(job);
      else if (job.work.isOpen) job.onSettled = atExit("drain", () => this.faults.lost(this.jobs.writeOff(job)));
      job.work.end();
      job.cancel?.();
      if (job.cancel) job.giveUp();
    }
    this.startJobs();
    return lost;
  }

  private canStartJob(): boolean {
    return !this.isPaused && !this.isYielding && this.jobs.size < (this.settings.concurrency ?? 1);
  }

  private isIdle(): boolean {
    return this.backlog.size === 0 && this.tasks.length === 0 && this.canStartJob();
  }

  private startJobsUpTo(due: number): void {
    this.due = due;
    this.isYielding = false;
    this.startJobs();
  }

  /** A loop rather than recursion, because a long queue of synchronous jobs would overflow the stack. */
  private startJobs(): void {
    if (this.isStartingJobs) return;
    this.isStartingJobs = true;
    try {
      while (this.canStartJob()) if (!this.startNext()) break;
    } finally {
      this.isStartingJobs = false;
    }
    if (this.settings.batch) this.setTimer(this.settings.batch.time);
    if (this.hasPausedSource && !this.isFilling()) noteProgress();
  }

  /** Starts the next task or batch, and returns false if none is ready. */
  private startNext(): boolean {
    const { backlog, tasks } = this;
    const { size = 1, bytes = Infinity } = this.settings.batch ?? {};
    const first = backlog.first();
    const nextTaskOrder = tasks[0]?.order ?? Infinity;
    if (!first || first.order >= nextTaskOrder) {
      const task = this.jobs.size === 0 && tasks.shift();
      if (task) this.runJob(new Job(task.work, 0, 0, this.settle), (run, job) => job.follow(run(job)), task.run);
      return Boolean(task);
    }
    if (first.order >= this.due && backlog.count < size && backlog.bytes < bytes) return false;
    this.startJob(backlog.shift(), size, bytes, nextTaskOrder);
    return true;
  }

  /** One timer runs while any item is not yet due. */
  private setTimer(time: number): void {
    if (this.backlog.size > 0 && this.due < this.order) {
      this.cancelTimer ??= afterRealDelay(time, () => this.frame.run(() => this.flush()));
    } else {
      this.cancelTimer?.();
      this.cancelTimer = undefined;
    }
  }

  /** Starts a job for an entry, and for those after it that fit its batch. The job keeps the work of the oldest era among them. */
  private startJob({ item, work, count, bytes }: Waiting<T>, maxItems = 1, maxBytes = 0, beforeOrder = 0): void {
    const items = [item];
    while (items.length < maxItems) {
      const next = this.backlog.first();
      if (!next || next.order >= beforeOrder || bytes + next.bytes > maxBytes) break;
      items.push(next.item);
      count += next.count;
      bytes += next.bytes;
      if (next.work.era < work.era) {
        work.end();
        work = next.work;
      } else {
        next.work.end();
      }
      this.backlog.shift();
    }
    this.runJob(new Job(work, count, bytes, this.settle), this.consume, items);
  }

  private runJob<Input>(job: Job, consume: (input: Input, job: Job) => void, input: Input): void {
    this.jobs.add(job);
    job.work.run(() => {
      try {
        detached(() => consume(input, job));
      } catch (error) {
        job.fail(error);
      }
    });
    if (requestLives) outliveRequest(job);
  }

  private readonly settle = (job: Job, outcome: Outcome): void => {
    if (!this.jobs.delete(job)) return;
    const { failed, error, promised } = outcome;
    job.onOutcome?.(outcome);
    job.onSettled?.();
    if (promised && ++this.promisedJobs % JOBS_BEFORE_YIELD === 0) {
      this.isYielding = true;
      onNextTurn(() => this.frame.run(() => this.startJobsUpTo(this.due)));
    }
    job.work.end(() => {
      if (failed) this.faults.failed(error, job.count);
      else if (job.count > 0) this.faults.succeeded();
      this.startJobs();
    });
  };
}

/** Ends the work of some entries, and returns how many events they were. */
function endWorkOf(entries: readonly Waiting<unknown>[]): number {
  for (const { work } of entries) work.end();
  return entries.reduce((sum, { count }) => sum + count, 0);
}

/** In a Worker, a job stops without notice when the request that began it ends. A later request resumes it, or counts its events. */
function outliveRequest(job: Job): void {
  if (job.index < 0) return;
  job.onSettled = requestLives!.onEnd(() => {
    if (!job.resume) return job.fail(new Error("its request ended before it did. Flush through waitUntil"));
    job.work.run(job.resume);
    outliveRequest(job);
  });
}
