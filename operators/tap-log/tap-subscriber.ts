import { type Observable, Subscriber } from "rxjs";
import { type Cause, tapRun } from "../../src/loggers/tap-run.js";
import { childrenOf, isSubscriber, parentOf } from "../../src/runtime/rxjs-internals.js";
import { Lane, type TapSettings } from "./lane.js";

/** Milliseconds within which two subscriptions are taken to come from one `subscribe` call. */
const SAME_MOMENT = 15;

/** One subscription to a tap. It logs each step to its lane, and tells the subscriptions that it causes who their parent is. */
export class TapSubscriber<T> extends Subscriber<T> {
  /** Made when the first step is logged, so that a tap whose level is off costs next to nothing. */
  private lane: Lane | undefined = undefined;
  private cause: Cause | undefined = undefined;
  private hasEnded = false;
  private lastValueAt = Infinity;
  private readonly started: number;

  constructor(
    private readonly output: Subscriber<T>,
    private readonly settings: TapSettings,
    private readonly number: number,
  ) {
    super(output);
    this.started = settings.scheduler.now();
  }

  listenTo(source: Observable<T>): void {
    if (!this.isOn()) return void source.subscribe(this);
    this.cause = tapRun.cause ?? this.causeDownstream();
    const lane = this.openLane();
    lane.logSubscribe();
    const asConsumer = { parent: lane.id, feeds: true };
    tapRun.causes.set(this, asConsumer);
    withCause(asConsumer, () => source.subscribe(this));
  }

  protected override _next(value: T): void {
    if (!this.isOn()) return this.output.next(value);
    const lane = this.openLane();
    lane.logValue(value);
    this.lastValueAt = this.settings.scheduler.now();
    withCause({ parent: lane.id, feeds: false }, () => this.output.next(value));
  }

  protected override _error(error: unknown): void {
    const { logger, errorLevel, level } = this.settings;
    this.hasEnded = true;
    if (errorLevel && logger.isEnabled?.(errorLevel) !== false) this.openLane().logError(errorLevel, error);
    // Without its end the lane would look like a leak, so an error that is not to be logged still leaves a bare step.
    else this.lane?.logEnd("error", this.isOn() ? level : undefined);
    // What a `retry` subscribes next, at once or after a delay, has the same cause as this subscription.
    if (this.cause) for (const subscriber of this.subscribersToNextTap()) tapRun.causes.set(subscriber, this.cause);
    this.passEndOn(() => super._error(error));
  }

  protected override _complete(): void {
    this.end("complete");
    this.passEndOn(() => super._complete());
  }

  override unsubscribe(): void {
    super.unsubscribe();
    this.end("unsubscribe");
  }

  private isOn(): boolean {
    const { logger, level } = this.settings;
    return level !== undefined && logger.isEnabled(level);
  }

  private openLane(): Lane {
    return (this.lane ??= new Lane(this.settings, this.number, this.started, this.cause));
  }

  private end(step: "complete" | "unsubscribe"): void {
    // A subscriber that is closed from the start is unsubscribed before its constructor has finished.
    if (this.hasEnded !== false) return;
    this.hasEnded = true;
    if (this.isOn()) this.openLane().logEnd(step, this.settings.level);
    else this.lane?.logEnd(step, undefined);
  }

  /** A subscription that begins because this one has ended, as in `concatMap`, is its sibling. */
  private passEndOn(pass: () => void): void {
    if (this.lane) withCause(this.cause, pass);
    else pass();
  }

  private causeDownstream(): Cause | undefined {
    let feeder = this as Subscriber<unknown>;
    for (let each = parentOf(feeder); each; each = parentOf(each)) {
      const cause = TapSubscriber.causeOfInner(each, feeder) ?? tapRun.causes.get(each);
      if (cause) return cause;
      feeder = each;
    }
    return undefined;
  }

  /**
   * Behind `debounceTime`, an inner subscription begins after the value that has caused it. A `switchMap` has subscribed to its
   * outer source before any inner one, so that is the oldest child of its subscriber, and the nearest tap in there is the cause.
   */
  private static causeOfInner(subscriber: Subscriber<unknown>, inner: Subscriber<unknown>): Cause | undefined {
    const oldestFeederOf = (each: Subscriber<unknown>): Subscriber<unknown> | undefined =>
      childrenOf(each).find(isSubscriber);
    let outer = oldestFeederOf(subscriber);
    if (outer === inner) return undefined;
    while (outer && !(outer instanceof TapSubscriber)) outer = oldestFeederOf(outer);
    // The other sources of `combineLatest` or `takeUntil` are subscribed at once, and are no inner subscriptions.
    const hasEmittedEarlier = outer?.lane && outer.settings.scheduler.now() - outer.lastValueAt > SAME_MOMENT;
    return hasEmittedEarlier ? { parent: outer!.lane!.id, feeds: false } : undefined;
  }

  private subscribersToNextTap(): object[] {
    const found: object[] = [];
    for (let each: Subscriber<T> | undefined = this.output; each; each = parentOf(each)) {
      if (each instanceof TapSubscriber) break;
      found.push(each);
    }
    return found;
  }
}

function withCause(cause: Cause | undefined, task: () => void): void {
  const outer = tapRun.cause;
  tapRun.cause = cause;
  try {
    task();
  } finally {
    tapRun.cause = outer;
  }
}
