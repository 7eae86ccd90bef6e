import { isObservable, Observable, type Observer, type OperatorFunction, Subscriber } from "rxjs";
import { FaultReporter } from "../diagnostics/fault-reporter.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import { countOf } from "../events/measure.js";
import { Frame } from "./frame.js";
import { currentBranch, currentPipeline, inPipeline, type Origin, originOf, setOrigin } from "./pipeline.js";
import { feedersOf } from "../runtime/rxjs-internals.js";
import { runExclusive } from "./dispatcher.js";

/** What a part does with its source. An error or completion is passed on once the part has drained. */
export interface Operation<T> {
  next(item: T): void;
  /** No more items will come. */
  close?(): void;
  /** Nobody listens any longer. */
  teardown?(): void;
}

/** `error` is for a part that has counted its own loss. */
export type Output<R> = Pick<Subscriber<R>, "next" | "error">;

export interface Role {
  /** It is the reason for its pipeline, so it says so if it is never subscribed. */
  readonly writes?: boolean;
  /** It drains after an unsubscribe too. */
  readonly durable?: boolean;
  /** It may take long to end, so in a branch it stays open at an error, while the operators before it start afresh. */
  readonly staysOpen?: boolean;
}

const NEVER_SUBSCRIBED =
  "events are being logged, but this sink was never subscribed. End the pipeline with .subscribe()";
const NOT_PIPED = "this is an operator, and was given an event in place of a stream. Write .pipe(…).subscribe()";

/** Makes an operator in a frame. `start` runs for each subscriber, so what it declares is that subscription's state. */
export function operate<T, R>(
  name: string,
  start: (frame: Frame, output: Output<R>) => Operation<T>,
  { writes = false, durable = false, staysOpen = durable }: Role = {},
): OperatorFunction<T, R> {
  const misuse = new FaultReporter(name);

  function run(source: Observable<T>, subscriber: Subscriber<R>, origin: Origin | undefined): void {
    const frame = new Frame(name, currentPipeline(), origin);
    if (durable) frame.register();
    const { next, close, teardown } = runExclusive(() =>
      start(frame, origin?.recover ? staking(origin, subscriber) : subscriber),
    );
    const complete = (): void => frame.end(close, () => subscriber.complete());
    const error = (reason: unknown): void => {
      if (staysOpen && origin?.recover) return origin.recover(reason, (ended) => (ended ? complete() : connect()));
      // What the part gives up first is not what the error cost.
      const stake = origin?.stake;
      frame.end(close, () => {
        if (stake !== undefined) origin!.stake = stake;
        subscriber.error(reason);
      });
    };
    let input: Subscriber<T> | undefined;
    function connect(): void {
      if (subscriber.closed) return;
      // A Subscriber, unlike a plain observer, can be unsubscribed while a synchronous source is still emitting.
      input = new Input<T>(frame, next, { next, error, complete });
      subscriber.add(input);
      inPipeline(() => source.subscribe(input), frame.pipeline, origin);
      frame.stages = feedersOf(input, frame.pipeline.taps.splice(0));
    }
    subscriber.add(() =>
      runExclusive(() => {
        // The source goes first, so that nothing is passed to a part that has stopped listening.
        input?.unsubscribe();
        teardown?.();
        if (!durable) frame.abandon({ flush: false });
        frame.end(close);
      }),
    );
    connect();
  }

  return (source) => {
    // As in `subscribe(toFile(path))`. Of several operators in a `pipe`, only the first is given the event.
    if (!isObservable(source))
      return (source === undefined ? source : misuse.failed(new TypeError(NOT_PIPED), countOf(source))) as never;
    const origin = originOf(source);
    const subscribed = writes
      ? origin?.onNextEvent?.(() => reportFailure(name, new Error(NEVER_SUBSCRIBED)))
      : undefined;
    const output = new Observable<R>((subscriber) => {
      subscribed?.();
      const connect = (): void => inPipeline(() => run(source as Observable<T>, subscriber, origin ?? currentBranch()));
      // What a part logs as it opens waits until the logger is connected, or it would go round the pipeline.
      if (origin?.onNextEvent) runExclusive(connect);
      else connect();
    });
    return setOrigin(output, origin);
  };
}

/** Tells a branch what is on its way, so that a throw behind a `batch` is counted as the whole batch. */
function staking<R>(branch: Origin, subscriber: Subscriber<R>): Output<R> {
  return {
    next: (value) => ((branch.stake = countOf(value)), subscriber.next(value as R)),
    error: (error: unknown) => ((branch.stake = 0), subscriber.error(error)),
  };
}

/** Hands each item to the frame directly. An observer between them would be two more calls for each event and part. */
class Input<T> extends Subscriber<T> {
  constructor(
    private readonly frame: Frame,
    private readonly handle: (item: T) => void,
    observer: Observer<T>,
  ) {
    super(observer);
  }

  override next(item: T): void {
    if (!this.isStopped) this.frame.handle(this.handle, item);
  }
}
