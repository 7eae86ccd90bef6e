import type { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import type { Bounds } from "../../src/queue/bounds.js";
import { realNow } from "../../src/runtime/real-timers.js";
import { Backoff } from "./backoff.js";
import type { FailureKind, SendError } from "./errors.js";
import { isPageLeaving } from "./page-exit.js";
import type { EncodedEvent, Transport } from "./transport.js";

/** What follows from one kind of failure. */
interface Row {
  /** Whose fault it is. If that is unknown, the events are at fault only if the receiver takes others meanwhile. */
  readonly blame: "receiver" | "events" | "unknown";
  /** How often the same request is repeated before it is halved. */
  readonly repeatsBeforeHalving: number;
  /** How often an event that has failed alone is tried after others have got through, before it counts as refused. */
  readonly confirmations: number;
  /** Without a spool: how many retries there are while nothing gets through. The option `retries` can lower it. */
  readonly retries: number;
  /** With a spool: for how long that is waited out. Where this is finite, the option `retries` takes its place. */
  readonly outage: number;
}

const NEVER = Infinity;
const FOR_EVER = Infinity;
const FIVE_MINUTES = 300_000;

/** The one policy of every network sink. docs/shipping.md has the same table. */
// prettier-ignore
export const POLICY: Readonly<Record<FailureKind, Row>> = {
  unavailable:   { blame: "receiver", repeatsBeforeHalving: NEVER, confirmations: 0, retries: FOR_EVER, outage: FOR_EVER },
  misconfigured: { blame: "receiver", repeatsBeforeHalving: NEVER, confirmations: 0, retries: 0,        outage: FOR_EVER },
  refused:       { blame: "events",   repeatsBeforeHalving: 0,     confirmations: 0, retries: 0,        outage: 0 },
  badRequest:    { blame: "unknown",  repeatsBeforeHalving: 0,     confirmations: 1, retries: 0,        outage: FIVE_MINUTES },
  serverError:   { blame: "unknown",  repeatsBeforeHalving: 2,     confirmations: 3, retries: 5,        outage: FIVE_MINUTES },
  noAnswer:      { blame: "unknown",  repeatsBeforeHalving: 2,     confirmations: 3, retries: FOR_EVER, outage: FOR_EVER },
};

/** The options that all network sinks share, in their working form. */
export interface ShippingSettings extends Bounds {
  readonly batch?: Partial<Transport["batch"]> | undefined;
  readonly retries?: number | undefined;
  readonly timeout?: number | undefined;
}

/** How a batch has fared since something last got through. */
export interface Tries {
  /** The retries for one reason, and for all. */
  readonly ofReason: number;
  readonly inAll: number;
  /** The retries for failures of unknown cause, and the milliseconds since the first. A spool keeps both. */
  readonly unexplained: number;
  readonly duration: number;
}

const DEFAULT_TIMEOUT = 10_000;

/** How long a size that was too much for the receiver is remembered. It may have been one proxy of several, or be set right. */
const SIZE_MEMORY = 60_000;

/** The policy as it holds for one sink: with the sink's options, and with what it has learned about its receiver. */
export class SendPolicy {
  readonly backoff = new Backoff();
  readonly batch: Transport["batch"];
  readonly timeout: number;
  /** Since when nothing has got through, in milliseconds since the epoch. */
  failingSince: number | undefined = undefined;
  /** How often events have been refused since any arrived. */
  refusalsInRow = 0;
  private readonly retries: number | undefined;
  private learned = { bytes: Infinity, until: 0 };

  constructor(
    readonly transport: Transport,
    { batch, retries, timeout = DEFAULT_TIMEOUT }: ShippingSettings,
    readonly faults: FaultReporter,
  ) {
    this.batch = { ...transport.batch, ...batch };
    this.retries = retries;
    this.timeout = timeout;
  }

  noteArrival(): void {
    this.failingSince = undefined;
    this.refusalsInRow = 0;
  }

  /** Whether a failure is worth another try, while nothing gets through. */
  mayRetry({ kind, details }: SendError, tries: Tries, isSpooled: boolean): boolean {
    const { retries, outage } = POLICY[kind];
    if (!isSpooled) return tries.ofReason < (details.retries ?? retries) && tries.inAll < (this.retries ?? Infinity);
    if (outage === FOR_EVER) return true;
    return this.retries === undefined ? tries.duration < outage : tries.unexplained < this.retries;
  }

  /** The most bytes of a request. A page that is closing does not live to make a second one. */
  get limit(): number {
    return isPageLeaving() ? Infinity : this.batch.bytes;
  }

  /** How long to wait for progress at the end: the usual time, unless it was told to expect a slow receiver. */
  patience(usual: number): number {
    return this.timeout > DEFAULT_TIMEOUT && this.timeout < Infinity ? this.timeout : usual;
  }

  /** What an event adds to a request, at most. */
  weigh({ bytes }: EncodedEvent): number {
    return bytes + this.transport.overhead;
  }

  /** How many of some events fit one request. One that is too large by itself goes alone. */
  countFitting(events: readonly EncodedEvent[]): number {
    const isRemembered = this.learned.until > 0 && realNow() < this.learned.until && !isPageLeaving();
    let room = Math.min(this.limit, isRemembered ? this.learned.bytes : Infinity);
    for (let count = 0; count < events.length; count++) {
      room -= this.weigh(events[count]!);
      if (room < 0 && count > 0) return count;
    }
    return events.length;
  }

  /** Keeps the next requests within a share of the size of this one. */
  limitSizeTo(events: readonly EncodedEvent[], share: number): void {
    const bytes = events.reduce((sum, event) => sum + this.weigh(event), 0);
    this.learned = { bytes: bytes * share, until: realNow() + SIZE_MEMORY };
  }
}
