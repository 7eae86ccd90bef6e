import { realNow } from "../../src/runtime/real-timers.js";
import { delayBefore } from "./backoff.js";
import { SendError } from "./errors.js";
import { Requester } from "./requester.js";
import { POLICY, type SendPolicy } from "./send-policy.js";
import type { EncodedEvent, Failure, Receipt, Source } from "./transport.js";

type Events = readonly EncodedEvent[];

/** A later event, which is sent out of turn to find out whether the receiver takes anything. */
export interface Probe {
  readonly event: EncodedEvent;
  readonly source: Source;
  /** Takes it out of the store, so that it is not sent again. */
  onArrived(): void;
}

/** How far the search for the cause of a failure has come. A spool keeps it, so that the next run goes on from there. */
export interface Trouble {
  /** When the failures of unknown cause began, in milliseconds since the epoch, and how many retries they have had. */
  readonly since: number;
  readonly retries: number;
  /** Once the batch is being halved, the size of its first part. */
  readonly size?: number | undefined;
  /** Whether the run ended while it waited for an answer. */
  readonly isStalled?: boolean;
}

/** The queue or spool in which a batch has waited. */
export interface Store {
  readonly source: Source;
  /** These events have arrived, or with `isRefused` are about to be counted as dropped. */
  settle(events: Events, isRefused: boolean): void;
  /** Runs a task that reports on the batch's behalf. */
  report(task: () => void): void;
  probe(): Probe | undefined;
  /** Nothing has got through, and there will be another try. */
  onDelay?(): void;
  saveTrouble?(trouble: Trouble | undefined): void;
}

/** What one request came to. */
interface Result {
  readonly failures: readonly Failure[];
  readonly hasAnyArrived: boolean;
}

/** The steps are written as generators, so that they run synchronously for as long as the transport does, as at exit. */
type Steps<T = void> = Generator<Promise<Receipt | void>, T, Receipt | void>;

/** After this many failures in a row, halving stops until the receiver takes something. A batch of 500 needs ten to reach one event. */
const MAX_FAILURES_IN_ROW = 16;

/** How many of the batch's own events are tried alone before its failure is taken for an outage. Each retry then tries one more. */
const FIRST_PROBES = 4;

/** Each probe lies this share of the batch past the one before, wrapping around. Any number of probes is then spread evenly. */
const GOLDEN_SECTION = 0.618034;

const NO_FAILURES: readonly Failure[] = [];

/**
 * Takes one batch to the receiver, in as many requests as that needs, and in order. A part that fails for an unknown
 * reason is halved. An event that still fails alone is a suspect: it is at fault if other events get through and it does
 * not. If nothing gets through, that is an outage.
 */
export class Delivery {
  isCancelled = false;
  private readonly requester: Requester;
  /** What is still to be sent, the next request first. */
  private readonly parts: Events[];
  private suspects: Failure[] = [];
  /** The events of the request that is under way, unless that is a probe from the store. */
  private sending: Events | undefined = undefined;
  private isConfirming = false;
  private isHalving = false;
  private hasAnyArrived = false;
  private hasTimedOut = false;
  private failuresInRow = 0;
  private probesInRow = 0;
  private lastError: SendError | undefined = undefined;

  private retries = 0;
  private retriesByReason: Map<string, number> | undefined = undefined;
  /** When the next retry is due. A try that a flush has brought forward is an extra one, and is not counted. */
  private retryDueAt = 0;

  constructor(
    private readonly policy: SendPolicy,
    events: Events,
    private readonly store: Store,
    private trouble?: Trouble,
  ) {
    this.requester = new Requester(policy);
    this.parts = events.length > 0 ? [events] : [];
    if (trouble?.size !== undefined && events.length > 0) this.resumeHalving(events, trouble.size, trouble.isStalled);
  }

  /** Returns nothing if all could be done at once. Its promise never rejects. */
  start(): Promise<void> | void {
    const steps = this.deliver();
    const first = steps.next();
    if (!first.done) return this.carryOn(steps, first.value);
  }

  /** What has not been settled stays in the store. */
  cancel(): void {
    this.isCancelled = true;
    this.requester.stop();
  }

  /** The same, and returns those events, for a delivery whose Worker request has ended. Touching its signal would throw. */
  forsake(): Events {
    this.isCancelled = true;
    const unsettled = new Set([this.sending ?? [], ...this.suspects.map(({ events }) => events), ...this.parts].flat());
    return [...unsettled].sort((a, b) => a.serial - b.serial);
  }

  /** The run ends before the answer has come. That counts as a timeout, or short runs would never get past an event that stalls the receiver. */
  giveUpOnAnswer(): void {
    const { sending } = this;
    if (!sending) return;
    if (this.isConfirming) return this.refuse({ events: sending, error: stallError() });
    const { since = Date.now(), retries = 0 } = this.trouble ?? {};
    const isHalving = this.isHalving || retries >= POLICY.noAnswer.repeatsBeforeHalving;
    const size = isHalving ? Math.ceil(sending.length / 2) : undefined;
    this.store.saveTrouble?.({ since, retries: retries + 1, size, isStalled: isHalving && sending.length === 1 });
  }

  private resumeHalving(events: Events, size: number, isStalled = false): void {
    this.isHalving = true;
    this.parts.splice(0, 1, ...[events.slice(0, size), events.slice(size)].filter(({ length }) => length > 0));
    if (!isStalled) return;
    this.lastError = stallError();
    this.suspects.push({ events: this.parts.shift()!, error: this.lastError });
  }

  private async carryOn(steps: Steps, first: Promise<Receipt | void>): Promise<void> {
    for (let wait = first; ;) {
      const receipt = await wait;
      if (this.isCancelled) return;
      const step = steps.next(receipt);
      if (step.done) return;
      wait = step.value;
    }
  }

  private *deliver(): Steps {
    while (!this.isCancelled && this.parts.length + this.suspects.length > 0) {
      if (this.parts.length > 0 && this.failuresInRow < MAX_FAILURES_IN_ROW) yield* this.sendNextPart();
      else yield* this.findOutWhoIsAtFault();
    }
  }

  private *sendNextPart(): Steps {
    const part = this.parts.shift()!;
    const count = this.policy.countFitting(part);
    if (count < part.length) this.parts.unshift(part.slice(count));
    const { failures, hasAnyArrived } = yield* this.request(count < part.length ? part.slice(0, count) : part);
    const isVouchedFor = hasAnyArrived && this.suspects.length > 0;
    const cause = this.sortOut(failures, hasAnyArrived);
    if (isVouchedFor) yield* this.confirmSuspects();
    if (cause) yield* this.waitToRetry(cause);
  }

  /** Applies the policy to the failures of one request. Returns the error to wait after, if there is one. */
  private sortOut(failures: readonly Failure[], haveOthersArrived: boolean): SendError | undefined {
    const again: Events[] = [];
    let cause: SendError | undefined;
    for (const failure of failures) {
      const { events, error } = failure;
      const { blame, repeatsBeforeHalving, retries } = POLICY[error.kind];
      const { spooled } = this.store.source;
      const mayRetry = this.mayRetry(error);
      const repeats = Math.max(this.retriesByReason?.get(error.reason) ?? 0, this.earlierRepeats());
      if (blame === "receiver" ? mayRetry : mayRetry && !this.isHalving && repeats < repeatsBeforeHalving) {
        again.push(events);
        cause ??= error;
      } else if (blame === "receiver" || (!spooled && retries > 0 && !mayRetry)) {
        this.refuse(failure);
      } else if (events.length > 1 && !error.details.isIndivisible) {
        again.push(...this.halve(failure));
        if (error.details.wait) cause ??= error;
      } else if (blame === "events" || (error.kind === "badRequest" && (!spooled || haveOthersArrived))) {
        this.refuse(failure);
      } else {
        this.suspects.push(failure);
      }
    }
    this.parts.unshift(...again);
    return cause;
  }

  /** The retries of earlier runs, whose reasons are not known. */
  private earlierRepeats(): number {
    return (this.trouble?.retries ?? 0) - this.retries;
  }

  private halve({ events, error }: Failure): Events[] {
    const size = Math.ceil(events.length / 2);
    if (error.details.isTooLarge) this.policy.limitSizeTo(events, 0.5);
    if (POLICY[error.kind].blame === "unknown") {
      this.isHalving = true;
      this.setTrouble({ ...this.trouble!, size, isStalled: false });
    }
    return [events.slice(0, size), events.slice(size)];
  }

  /** No part gets through, or only suspects are left. */
  private *findOutWhoIsAtFault(): Steps {
    const error = this.lastError!;
    const probes = this.probesFromBatch();
    const newest = this.store.probe();
    if (newest) probes.splice(1, 0, newest);
    for (const probe of probes) if (yield* this.sendProbe(probe)) return yield* this.confirmSuspects();
    if (probes.length === 0 && this.hasAnyArrived) return yield* this.confirmSuspects();

    const unsent = [...this.suspects.splice(0).map(({ events }) => events), ...this.parts.splice(0)];
    if (!this.mayRetry(error)) return this.refuse({ events: unsent.flat(), error });
    // After the wait, one request for the first part tells whether the outage is over.
    this.parts.push(...unsent);
    this.failuresInRow = MAX_FAILURES_IN_ROW - 1;
    yield* this.waitToRetry(error);
  }

  /** Bad events at the start of a batch look like an outage, until a later one gets through. The last is tried first. */
  private probesFromBatch(): Probe[] {
    const unsent = this.parts.flat();
    const chosen = new Set<EncodedEvent>();
    const end = Math.max(FIRST_PROBES, this.probesInRow + 1);
    for (; unsent.length > 0 && this.probesInRow < end; this.probesInRow++) {
      const share = (this.probesInRow * GOLDEN_SECTION) % 1;
      chosen.add(unsent.at(-1 - Math.floor(share * unsent.length))!);
    }
    return [...chosen].map((event) => ({ event, source: this.store.source, onArrived: () => this.takeOut(event) }));
  }

  private takeOut(arrived: EncodedEvent): void {
    const rest = this.parts.splice(0).map((part) => part.filter((event) => event !== arrived));
    this.parts.push(...rest.filter(({ length }) => length > 0));
    this.store.settle([arrived], false);
  }

  private *sendProbe({ event, source, onArrived }: Probe): Steps<boolean> {
    const receipt = yield* this.send([event], source);
    if (this.isCancelled || receipt.failures?.length) return false;
    onArrived();
    this.noteArrival(receipt);
    return true;
  }

  /** The receiver takes other events. It may only just have recovered, so each suspect is tried again before it is refused. */
  private *confirmSuspects(): Steps {
    this.isConfirming = true;
    for (let tries = 1; this.suspects.length > 0 && !this.isCancelled;) {
      const { failures } = yield* this.request(this.suspects.shift()!.events);
      const unexplained = failures.filter(({ error }) => POLICY[error.kind].blame === "unknown");
      const cause = this.sortOut(
        failures.filter((failure) => !unexplained.includes(failure)),
        false,
      );
      const error = unexplained[0]?.error;
      if (error && tries < POLICY[error.kind].confirmations) {
        this.suspects.unshift(...unexplained);
        yield this.requester.wait(delayBefore(tries++ - 1, error.details.wait), error);
      } else {
        for (const failure of unexplained) this.refuse(failure);
        tries = 1;
      }
      if (cause) yield* this.waitToRetry(cause);
    }
    this.isConfirming = false;
    this.failuresInRow = 0;
  }

  /** Sends some of the batch's events, and settles those that have arrived. */
  private *request(events: Events): Steps<Result> {
    const started = this.hasTimedOut ? realNow() : 0;
    this.sending = events;
    const receipt = yield* this.send(events, this.store.source);
    this.sending = undefined;
    const { failures = NO_FAILURES } = receipt;
    const failed = failures.length > 0 ? new Set(failures.flatMap((failure) => failure.events)) : undefined;
    const arrived = failed ? events.filter((event) => !failed.has(event)) : events;
    if (arrived.length > 0) {
      this.store.settle(arrived, false);
      this.noteArrival(receipt);
      if (this.trouble) this.setTrouble(undefined);
      // A receiver that needs much of the time for this part would time out again on the next whole batch.
      if (this.hasTimedOut && realNow() - started > this.policy.timeout / 4) this.policy.limitSizeTo(events, 1);
    }
    for (const { error } of failures) this.noteFailure(error, arrived.length > 0);
    return { failures, hasAnyArrived: arrived.length > 0 };
  }

  private *send(events: Events, source: Source): Steps<Receipt> {
    const receipt = this.requester.send(events, source);
    return "then" in receipt ? ((yield receipt) as Receipt) : receipt;
  }

  private noteArrival({ failures = NO_FAILURES, losses = [] }: Receipt): void {
    const { faults } = this.policy;
    this.hasAnyArrived = true;
    this.failuresInRow = this.probesInRow = this.retries = this.retryDueAt = 0;
    this.retriesByReason = undefined;
    this.policy.noteArrival();
    if (failures.length + losses.length === 0) faults.succeeded();
    for (const { error, count } of losses) this.store.report(() => faults.failed(error, count));
  }

  private noteFailure(error: SendError, haveOthersArrived: boolean): void {
    const { blame } = POLICY[error.kind];
    if (blame === "events") return;
    if (!haveOthersArrived) this.policy.failingSince ??= Date.now();
    if (blame === "receiver") {
      // The time of a known outage does not count against the events.
      if (this.trouble) this.setTrouble({ ...this.trouble, since: Date.now() });
      return;
    }
    this.lastError = error;
    this.hasTimedOut ||= error.code === "ETIMEDOUT";
    if (!haveOthersArrived) this.failuresInRow++;
    if (!this.trouble) this.setTrouble({ since: Date.now(), retries: 0 });
  }

  private mayRetry(error: SendError): boolean {
    if (realNow() < this.retryDueAt) return true;
    const tries = {
      ofReason: this.retriesByReason?.get(error.reason) ?? 0,
      inAll: this.retries,
      unexplained: this.trouble?.retries ?? 0,
      duration: Math.abs(Date.now() - (this.trouble?.since ?? Date.now())),
    };
    return this.policy.mayRetry(error, tries, this.store.source.spooled);
  }

  private *waitToRetry(error: SendError): Steps {
    if (this.isCancelled) return;
    if (realNow() >= this.retryDueAt || error.details.wait) this.countRetry(error);
    const wait = this.requester.wait(Math.ceil(this.retryDueAt - realNow()) + 1, error);
    this.store.report(() => this.policy.faults.failed(error.reported));
    this.store.onDelay?.();
    yield wait;
  }

  /** Each reason has its own count, so that an outage does not use up the tries of a 500. */
  private countRetry(error: SendError): void {
    this.retryDueAt = realNow() + delayBefore(this.retries++, error.details.wait);
    const byReason = (this.retriesByReason ??= new Map());
    byReason.set(error.reason, (byReason.get(error.reason) ?? 0) + 1);
    const { trouble } = this;
    if (trouble && POLICY[error.kind].blame === "unknown")
      this.setTrouble({ ...trouble, retries: trouble.retries + 1 });
  }

  private setTrouble(trouble: Trouble | undefined): void {
    this.trouble = trouble;
    this.store.saveTrouble?.(trouble);
  }

  /**
   * Keeps `failingSince` right. A sink is failing from the second refusal in a row with nothing delivered between.
   * With a spool, a first refusal may follow five minutes of outage, so it does not clear the time.
   */
  private noteRefusal(): void {
    const { policy } = this;
    if (this.hasAnyArrived) return policy.noteArrival();
    if (++policy.refusalsInRow > 1) policy.failingSince ??= Date.now();
    else if (!this.store.source.spooled) policy.failingSince = undefined;
  }

  private refuse({ events, error }: Failure): void {
    if (this.isCancelled) return;
    if (POLICY[error.kind].blame !== "receiver") this.noteRefusal();
    if (this.trouble) this.setTrouble(undefined);
    this.store.settle(events, true);
    this.store.report(() => this.policy.faults.failed(error.reported, events.length));
  }
}

function stallError(): SendError {
  return new SendError("noAnswer", "the receiver did not answer before the program ended", { code: "ETIMEDOUT" });
}
