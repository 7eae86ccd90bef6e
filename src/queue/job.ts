import type { Observable } from "rxjs";
import type { Work } from "../lifecycle/frame.js";
import { asObservable, isPromiseLike } from "../runtime/async-result.js";

export interface Outcome {
  readonly failed?: boolean;
  readonly error?: unknown;
  /** Whether it came through a promise, and so perhaps without an iteration of the event loop. */
  readonly promised?: boolean;
}

const DONE: Outcome = { failed: false, error: undefined, promised: false };
const FULFILLED: Outcome = { failed: false, error: undefined, promised: true };

/** One call of a queue's consumer. The consumer ends it with `done`, `fail` or `follow`, and only the first end counts. */
export class Job {
  /** Set by a consumer that can be stopped. */
  cancel: (() => void) | undefined = undefined;
  /** Set by a consumer that can start the job again, if the Worker's request in which it was running has ended. */
  resume: (() => void) | undefined = undefined;
  /** Set by a consumer that has to know how the job has ended. */
  onOutcome: ((outcome: Outcome) => void) | undefined = undefined;
  /** The queue's own clean-up. */
  onSettled: (() => void) | undefined = undefined;
  /** Its index among the running jobs, or -1. */
  index = -1;

  /** `count` is how many events are lost if the job fails. If `work` is ended early, the job runs on and no flush waits for it. */
  constructor(
    readonly work: Work,
    public count: number,
    readonly bytes: number,
    private readonly settle: (job: Job, outcome: Outcome) => void,
  ) {}

  done(): void {
    this.settle(this, DONE);
  }

  /** Ends a job that has been cancelled, and whose events have been counted. */
  giveUp(): void {
    this.onOutcome = undefined;
    this.done();
  }

  fail(error: unknown): void {
    this.settle(this, { failed: true, error });
  }

  /** Ends when a promise has settled or an Observable has completed, and at once for any other result. */
  follow(result: unknown, onValue?: (value: unknown) => void): void {
    if (!isPromiseLike(result)) return this.followStream(asObservable(result), DONE, onValue);
    const fulfil = (value: unknown): void => {
      onValue?.(value);
      // An async function may return an Observable, which nobody else would subscribe.
      this.followStream(onValue ? undefined : asObservable(value), FULFILLED);
    };
    result.then(fulfil, (error: unknown) => this.settle(this, { promised: true, failed: true, error }));
  }

  private followStream(
    stream: Observable<unknown> | undefined,
    outcome: Outcome,
    onValue?: (value: unknown) => void,
  ): void {
    if (!stream) return this.settle(this, outcome);
    const subscription = stream.subscribe({
      next: (value) => onValue?.(value),
      error: (error: unknown) => this.settle(this, { ...outcome, failed: true, error }),
      complete: () => this.settle(this, outcome),
    });
    // It ends later, and perhaps through a promise.
    outcome = FULFILLED;
    this.cancel = () => subscription.unsubscribe();
    if (!this.work.isOpen) this.cancel();
  }
}

/** The running jobs, and their totals. They are in an array, because a Set would cost a short job a quarter of its time. */
export class RunningJobs {
  count = 0;
  bytes = 0;
  private readonly list: Job[] = [];

  get size(): number {
    return this.list.length;
  }

  /** A copy, in no order. */
  all(): Job[] {
    return [...this.list];
  }

  add(job: Job): void {
    job.index = this.list.push(job) - 1;
    this.count += job.count;
    this.bytes += job.bytes;
  }

  /** Returns false if the job had been deleted already. */
  delete(job: Job): boolean {
    if (job.index < 0) return false;
    const last = this.list.pop()!;
    if (last !== job) {
      last.index = job.index;
      this.list[job.index] = last;
    }
    job.index = -1;
    this.count -= job.count;
    this.bytes -= job.bytes;
    return true;
  }

  /** Takes up to `most` events out of a job's count, because the caller accounts for them. Returns how many it took. */
  writeOff(job: Job, most = Infinity): number {
    const count = Math.min(job.count, most);
    if (job.index >= 0) this.count -= count;
    job.count -= count;
    return count;
  }
}
