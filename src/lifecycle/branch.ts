import { type Observable, type OperatorFunction, Subscription } from "rxjs";
import { reportDropped, reportLoss } from "../diagnostics/diagnostics.js";
import { countOf } from "../events/measure.js";
import { Relay } from "../runtime/relay.js";
import type { Frame, Work } from "./frame.js";
import { inPipeline, type Origin, setOrigin } from "./pipeline.js";

/**
 * Operators that a part feeds by hand, as `fanOut` and `via` do. An error stays inside the branch: it is reported, and
 * the operators are subscribed again before the next event.
 */
export class Branch<T, R = unknown> implements Origin {
  stake = 0;
  private readonly input = new Relay<T>();
  private readonly output: Observable<R>;
  private subscription = Subscription.EMPTY;
  /** What has to be subscribed again before the next event. */
  private readonly resumptions: ((ended: boolean) => void)[] = [];
  /** Events that came while the operators were ending. They count as dropped if that end turns out to be an error. */
  private missed = 0;
  private removeMissedBuffer: (() => void) | undefined;
  /** Set once the branch has been completed. */
  private draining: Work | undefined;

  /** Building the operators may throw. Nothing runs until `start`. */
  constructor(
    private readonly frame: Frame,
    operator: OperatorFunction<T, R>,
    private readonly onValue?: (value: R) => void,
  ) {
    this.output = operator(setOrigin(this.input, this));
    frame.keepsProcessAlive = false;
  }

  start(): this {
    const { frame, onValue } = this;
    const next = (value: R): void =>
      this.draining ? this.draining.run(() => onValue!(value)) : frame.handle(onValue!, value);
    const error = (reason: unknown): void => {
      reportDropped(frame.name, this.takeMissed());
      this.recover(reason, (ended) => ended || this.start());
    };
    const observer = { ...(onValue && { next }), error, complete: () => this.takeMissed() };
    this.subscription = inPipeline(() => this.output.subscribe(observer), frame.pipeline, this);
    return this;
  }

  next(item: T): void {
    const count = countOf(item);
    this.stake = count;
    if (this.resumptions.length > 0) for (const resume of this.resumptions.splice(0)) resume(false);
    if (this.input.observed) return this.input.next(item);
    if (this.subscription.closed || this.resumptions.length > 0) return;
    this.missed += count;
    this.removeMissedBuffer ??= this.frame.addBuffer({ discard: () => this.takeMissed() });
  }

  recover(error: unknown, resume: (ended: boolean) => void): void {
    const { stake } = this;
    this.stake = 0;
    reportLoss(this.frame.name, error, stake);
    if (this.draining) resume(true);
    else this.resumptions.push(resume);
  }

  /** Completes the operators, so that they emit what they have buffered. The frame has open work until they have ended. */
  complete(done?: () => void): void {
    if (this.draining) return;
    const work = this.frame.beginWork();
    this.draining = work;
    for (const resume of this.resumptions.splice(0)) resume(true);
    this.input.complete();
    this.subscription.add(() => work.end(done));
  }

  unsubscribe(): void {
    this.subscription.unsubscribe();
  }

  private takeMissed(): number {
    const { missed } = this;
    this.removeMissedBuffer?.();
    this.removeMissedBuffer = undefined;
    this.missed = 0;
    return missed;
  }
}
