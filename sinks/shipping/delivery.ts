import { untraced } from "../../src/runtime/detached.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Courier } from "./courier.js";
import { TransientError, Unsendable } from "./setbacks.js";
import type { Attempt, Parcel, Receipt, Source } from "./transport.js";

/** How often a spool tries a batch that may itself be why the receiver fails: for about five minutes. */
const SPOOLED_RETRIES = 60;

export interface Observer {
  /** So many of the events have arrived, or are about to be counted as dropped. */
  settled(count: number): void;
  /** Runs a task that reports on the batch's behalf. */
  report(task: () => void): void;
  /** A try has failed, and there will be another. */
  delayed?(): void;
}

/** One batch on its way: in as many requests and tries as it takes, and in order. It counts what it loses. */
export class Delivery implements Attempt {
  /** The most parcels in a request, which halves while they cannot go together. */
  private most = Infinity;
  private retry = 0;
  private retriesByKind: Map<string, number> | undefined;
  isCancelled = false;
  /** Stops the present try or wait. It is made only if there is something to stop. */
  private controller: AbortController | undefined;

  constructor(
    private readonly courier: Courier,
    private rest: readonly Parcel[],
    readonly source: Source,
    private readonly observer: Observer,
  ) {}

  get limit(): number {
    return this.courier.limit;
  }

  signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  /** Returns nothing if all could be done at once. Its promise never rejects. */
  start(): Promise<void> | void {
    const wait = this.sendUntilWaiting();
    return wait && this.carryOn(wait);
  }

  /** What has not been settled stays with the caller. */
  cancel(): void {
    this.isCancelled = true;
    this.controller?.abort();
  }

  /** The same, and returns what that is, for one whose request has ended. Touching its signal would throw. */
  forsake(): readonly Parcel[] {
    this.isCancelled = true;
    return this.rest;
  }

  private async carryOn(first: Promise<void>): Promise<void> {
    for (let wait: Promise<void> | void = first; wait; wait = this.sendUntilWaiting()) await wait;
  }

  private sendUntilWaiting(): Promise<void> | void {
    while (this.rest.length > 0 && !this.isCancelled) {
      const wait = this.send(this.courier.firstRequestOf(this.rest, this.most));
      if (wait) return wait;
    }
  }

  private send(parcels: readonly Parcel[]): Promise<void> | void {
    const { transport, timeout } = this.courier;
    this.controller = undefined;
    let result: ReturnType<typeof transport.send>;
    try {
      result = untraced(() => transport.send(parcels, this));
    } catch (error) {
      return this.recover(parcels, error);
    }
    if (!(result && "then" in result)) return this.accept(parcels, result ?? {});
    const expire = (): void =>
      this.controller?.abort(new TransientError(`no answer within ${timeout} ms`, {}, "ETIMEDOUT"));
    return result.finally(afterRealDelay(timeout, expire, { forPromise: true })).then(
      (receipt) => this.accept(parcels, receipt ?? {}),
      (error: unknown) => this.recover(parcels, error),
    );
  }

  private accept(parcels: readonly Parcel[], { refused = [], again }: Receipt): Promise<void> | void {
    if (this.isCancelled) return;
    const { faults } = this.courier;
    const count = parcels.length - (again?.parcels.length ?? 0);
    this.rest = [...(again?.parcels ?? []), ...this.rest.slice(parcels.length)];
    if (count > 0) {
      this.retry = 0;
      this.retriesByKind = undefined;
      this.most *= 2;
      this.observer.settled(count);
    }
    if (refused.length > 0)
      this.observer.report(() => refused.forEach((each) => faults.failed(each.error, each.count)));
    else if (!again) faults.succeeded();
    if (again) return this.recover(again.parcels, again.error);
  }

  private recover(parcels: readonly Parcel[], error: unknown): Promise<void> | void {
    if (this.isCancelled) return;
    if (error instanceof Unsendable && parcels.length > 1) {
      this.most = Math.ceil(parcels.length / 2);
      return error.tooLarge ? this.courier.noteTooLarge(parcels) : undefined;
    }
    if (!(error instanceof TransientError && this.mayRetry(error))) {
      return this.accept(parcels, { refused: [{ error: causeOf(error), count: parcels.length }] });
    }
    this.controller = undefined;
    const wait = this.courier.backoff.wait(this.retry++, error.advice.wait ?? 0, this.signal());
    this.observer.report(() => this.courier.faults.failed(causeOf(error)));
    this.observer.delayed?.();
    return wait;
  }

  /** Each kind of failure has its own count, so that an outage does not use up the tries of a 500. */
  private mayRetry({ advice, code, message }: TransientError): boolean {
    const { retries = Infinity, suspect = false, kind = code ?? message } = advice;
    const used = (this.retriesByKind ??= new Map()).get(kind) ?? 0;
    if (suspect || retries < Infinity) this.retriesByKind.set(kind, used + 1);
    if (!this.source.spooled) return used < retries && this.retry < this.courier.retries;
    return !suspect || used < (this.courier.retries < Infinity ? this.courier.retries : SPOOLED_RETRIES);
  }
}

/** The error to report. One that a user's function has thrown is reported as it is. */
function causeOf(error: unknown): unknown {
  return (error instanceof Unsendable || error instanceof TransientError) && "cause" in error ? error.cause : error;
}
