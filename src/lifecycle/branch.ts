import { type Observable, type OperatorFunction, Subscriber, Subscription } from "rxjs";
import { reportDropped, reportLoss } from "../diagnostics/diagnostics.js";
import { countOf } from "../events/measure.js";
import { applyOperator } from "../runtime/chain.js";
import { Relay } from "../runtime/relay.js";
import type { Frame, Work } from "./frame.js";
import { inPipeline, type Origin, setOrigin } from "./pipeline.js";
import { currentInterruption } from "./rxjs/interruption.js";
import { type Part, Stage, stageOf } from "./rxjs/stage.js";
import { connectInput, watchPipe } from "./rxjs/watch-pipe.js";

/**
 * Operators that a part feeds by hand, as `fanOut` and `via` do. An error stays inside the branch: it is reported, and
 * the operators are subscribed again before the next event.
 */
export class Branch<T, R = unknown> implements Origin {
  stake = 0;
  private readonly input = new Relay<T>((subscriber) => watchPipe(stageOf(subscriber), this));
  private readonly output: Observable<R>;
  private subscription = Subscription.EMPTY;
  /** What has to be subscribed again before the next event. */
  private readonly resumptions: ((ended: boolean) => void)[] = [];
  private tasksBeforeEvent: readonly (() => void)[] = [];
  private isUnsubscribed = false;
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
    this.output = applyOperator(operator, setOrigin(this.input, this));
    frame.keepsProcessAlive = false;
  }

  start(): this {
    const { frame, onValue } = this;
    const next = (value: R): void => {
      if (!onValue) return;
      if (this.draining) this.draining.run(() => onValue(value));
      else frame.handle(onValue, value);
    };
    const error = (reason: unknown): void => {
      reportDropped(frame.name, this.takeMissed());
      this.recover(reason, (ended) => ended || this.start());
    };
    const subscriber = new Subscriber<R>({ next, error, complete: () => this.takeMissed() });
    const reconnect = (): unknown => this.isUnsubscribed || this.start();
    const part: Part = { frame, isDestination: onValue !== undefined, reconnect };
    this.subscription = subscriber;
    connectInput(new Stage(subscriber as Subscriber<unknown>, undefined, part), undefined, () =>
      inPipeline(() => this.output.subscribe(subscriber), frame.pipeline, this),
    );
    return this;
  }

  next(item: T): void {
    const count = countOf(item);
    if (this.tasksBeforeEvent.length > 0) this.runTasksBeforeEvent();
    this.stake = count;
    if (this.resumptions.length > 0) for (const resume of this.resumptions.splice(0)) resume(false);
    if (this.input.observed) return this.input.next(item);
    if (this.subscription.closed || this.resumptions.length > 0) return;
    this.missed += count;
    this.removeMissedBuffer ??= this.frame.addBuffer({ discard: () => this.takeMissed() });
  }

  beforeEachEvent(task: () => void): () => void {
    this.tasksBeforeEvent = [...this.tasksBeforeEvent, task];
    return () => {
      this.tasksBeforeEvent = this.tasksBeforeEvent.filter((each) => each !== task);
    };
  }

  reportError(error: unknown, lost = this.stake): void {
    this.stake = 0;
    reportLoss(this.frame.name, error, lost);
  }

  recover(error: unknown, resume: (ended: boolean) => void): void {
    if (!currentInterruption()?.reportedErrors.has(error)) this.reportError(error);
    if (this.draining) resume(true);
    else this.resumptions.push(resume);
  }

  /** Completes the operators, so that they emit what they have buffered. The frame has open work until they have ended. */
  complete(done?: () => void): void {
    if (this.draining) return;
    this.runTasksBeforeEvent();
    const work = this.frame.beginWork();
    this.draining = work;
    for (const resume of this.resumptions.splice(0)) resume(true);
    this.input.complete();
    this.subscription.add(() => work.end(done));
  }

  unsubscribe(): void {
    this.isUnsubscribed = true;
    this.subscription.unsubscribe();
  }

  private runTasksBeforeEvent(): void {
    for (const task of this.tasksBeforeEvent) task();
  }

  private takeMissed(): number {
    const { missed } = this;
    this.removeMissedBuffer?.();
    this.removeMissedBuffer = undefined;
    this.missed = 0;
    return missed;
  }
}
