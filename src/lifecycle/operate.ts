import { isObservable, Observable, type Observer, type OperatorFunction, Subscriber } from "rxjs";
import { reportFailure } from "../diagnostics/diagnostics.js";
import { FaultReporter } from "../diagnostics/fault-reporter.js";
import { countOf } from "../events/measure.js";
import { feedersOf } from "../runtime/rxjs-internals.js";
import { afterDispatch, runExclusive } from "./dispatcher.js";
import { Frame } from "./frame.js";
import { currentBranch, currentPipeline, inPipeline, type Origin, originOf, setOrigin } from "./pipeline.js";
import { membersIn } from "./registry.js";
import { drainBeforeUnsubscribe } from "./rxjs/drain.js";
import { delayEnd } from "./rxjs/interruption.js";
import { type Part, Stage, stageOf, stages, subscribingFor } from "./rxjs/stage.js";
import { connectInput } from "./rxjs/watch-pipe.js";

/** What a part does with its source. An error or a completion is passed on once the part has drained. */
export interface Operation<T> {
  next(item: T): void;
  /** Called when no more items will come. */
  close?(): void;
  /** Called when the subscriber has gone. */
  teardown?(): void;
}

/** Where a part emits. `error` is for a part that has counted its own loss. */
export type Output<R> = Pick<Subscriber<R>, "next" | "error" | "closed">;

/** Has a part take its items from another stream, from the next event on. */
export type SwitchSource<T> = (source: Observable<T>) => void;

export interface Role {
  /** Whether it is the reason for its pipeline, so that it reports if it is never subscribed. */
  readonly writes?: boolean;
  /** Whether it goes on draining after an unsubscribe. */
  readonly durable?: boolean;
  /** Whether it may take long to end. In a branch it then stays open at an error, while the operators before it restart. */
  readonly staysOpen?: boolean;
}

type Start<T, R> = (frame: Frame, output: Output<R>, switchSource: SwitchSource<T>) => Operation<T>;

const NEVER_SUBSCRIBED =
  "events are being logged, but this sink was never subscribed. End the pipeline with .subscribe()";
const NOT_PIPED = "this is an operator, and was given an event in place of a stream. Write .pipe(…).subscribe()";

/** Makes an operator whose subscriptions each have a frame. `start` runs for each of them. */
export function operate<T, R>(name: string, start: Start<T, R>, role: Role = {}): OperatorFunction<T, R> {
  const misuse = new FaultReporter(name);
  const actionsDone = new Set<string>();

  return (source) => {
    if (!isObservable(source)) {
      // As in `subscribe(toFile(path))`. Of several operators in a `pipe`, only the first is given the event.
      if (source !== undefined) misuse.failed(new TypeError(NOT_PIPED), countOf(source));
      return undefined as never;
    }
    const origin = originOf(source);
    const cancelNotice = role.writes
      ? origin?.onNextEvent?.(() => reportFailure(name, new Error(NEVER_SUBSCRIBED)))
      : undefined;
    const output = new Observable<R>((subscriber) => {
      cancelNotice?.();
      const subscribe = (): void =>
        inPipeline(() => {
          const frame = new Frame(name, currentPipeline(), origin ?? currentBranch(), actionsDone);
          runPart(frame, source as Observable<T>, subscriber, start, role);
        });
      // What a part logs as it opens has to wait until the logger is connected, or it would miss the pipeline.
      if (origin?.onNextEvent) runExclusive(subscribe);
      else subscribe();
    });
    return setOrigin(output, origin);
  };
}

/** Starts a part, and connects it to its source and its subscriber. */
function runPart<T, R>(
  frame: Frame,
  source: Observable<T>,
  subscriber: Subscriber<R>,
  start: Start<T, R>,
  { writes = false, durable = false, staysOpen = durable }: Role,
): void {
  const { origin, pipeline } = frame;
  const downstream = stageOf(subscriber);
  const part: Part = { frame, isDestination: writes || durable, reconnect: connect };
  let input: Stage | undefined;

  stages.outputs.set(frame, downstream);
  frame.writes = writes;
  if (durable) frame.register();
  const output = origin?.recover ? notingStake(origin, subscriber) : subscriber;
  const { next, close, teardown } = runExclusive(() =>
    subscribingFor(undefined, () => start(frame, output, switchSource)),
  );

  function connect(): void {
    if (subscriber.closed) return;
    // A Subscriber, unlike a plain observer, can be unsubscribed while a synchronous source is still emitting.
    const own: Subscriber<T> = new Input(frame, next, { next, complete, error: (reason) => fail(stage, reason) });
    const stage = new Stage(own as Subscriber<unknown>, downstream, part);
    const previous = input;
    input = stage;
    subscriber.add(own);
    connectInput(stage, previous, () => inPipeline(() => source.subscribe(own), pipeline, origin));
    frame.stages = feedersOf(stage.subscriber, pipeline.taps.splice(0));
  }

  function switchSource(other: Observable<T>): void {
    source = other;
    if (!input) return;
    afterDispatch(() => {
      if (input!.subscriber.closed) return;
      input!.subscriber.unsubscribe();
      connect();
    });
  }

  function complete(): void {
    const resume = delayEnd(input!, frame.name);
    frame.end(close, () => resume(() => subscriber.complete()));
  }

  function fail(stage: Stage, reason: unknown): void {
    if (staysOpen && origin?.recover) return origin.recover(reason, (ended) => (ended ? complete() : connect()));
    // Ending flushes buffered events, which overwrites the count of events that the error lost. Restore it.
    const stake = origin?.stake;
    const passOn = (): void => {
      if (stake !== undefined) origin!.stake = stake;
      // What `retry` subscribes now continues this pipeline, so that it does not empty or rotate a file again.
      inPipeline(() => subscriber.error(reason), pipeline);
    };
    const resume = delayEnd(stage, frame.name);
    frame.end(close, () => resume(passOn));
  }

  /** Whether it delivers events, itself or through a sink in one of its branches. */
  function delivers(): boolean {
    if (part.isDestination) return true;
    return staysOpen && membersIn((member) => member.pipeline === pipeline && member.writes === true).length > 0;
  }

  subscriber.add(() =>
    runExclusive(() => {
      if (input && !input.subscriber.closed && frame.endedIn === Infinity && delivers()) drainBeforeUnsubscribe(input);
      // The source goes before the part, so that nothing is passed to a part that has stopped listening.
      input?.subscriber.unsubscribe();
      teardown?.();
      if (!durable) frame.abandon({ flush: false });
      frame.end(close);
    }),
  );
  connect();
}

/** Tells a branch what is being emitted, so that a throw behind a `batch` is counted as the whole batch. */
function notingStake<R>(branch: Origin, subscriber: Subscriber<R>): Output<R> {
  return {
    next(value) {
      branch.stake = countOf(value);
      subscriber.next(value as R);
    },
    error(error: unknown) {
      branch.stake = 0;
      subscriber.error(error);
    },
    get closed() {
      return subscriber.closed;
    },
  };
}

/** Hands each item to the frame directly. An observer between them would be two more calls for each event and part. */
class Input<T> extends Subscriber<T> {
  constructor(
    private readonly frame: Frame,
    private readonly handler: (item: T) => void,
    observer: Observer<T>,
  ) {
    super(observer);
  }

  override next(item: T): void {
    if (!this.isStopped) this.frame.handle(this.handler, item);
  }
}
