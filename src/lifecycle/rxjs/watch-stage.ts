// RxJS tells a source nothing but "unsubscribe", whatever happened downstream. To learn how a pipe ends and what its
// operators hold, we wrap the methods of its subscriber objects. No prototype changes, and `next` is wrapped only
// around RxJS's operators, so an event pays nothing in a pipe of our own parts.
import { programEnd } from "#src/lifecycle/rxjs/program-end";
import { isObservable } from "rxjs";
import { reportDropped, reportLoss } from "../../diagnostics/diagnostics.js";
import { countOf } from "../../events/measure.js";
import { childrenOf } from "../../runtime/rxjs-internals.js";
import { runExclusive } from "../dispatcher.js";
import { exit } from "../exit.js";
import { noteProgress } from "../registry.js";
import { drainBeforeError, drainBeforeUnsubscribe, needsDraining, PIPELINE } from "./drain.js";
import { currentInterruption, Interruption } from "./interruption.js";
import { type Stage, stages } from "./stage.js";

export function watchStage(stage: Stage): void {
  watchEnds(stage);
  if (!stage.isOperator) return;
  watchNext(stage);
  watchNext(stage.downstream!);
  stages.operators.add(stage);
  programEnd?.update();
  const forget = (): void => {
    stages.operators.delete(stage);
    programEnd?.update();
    noteProgress();
  };
  stage.subscriber.add(() => (stage.isBusy() ? stage.downstream!.subscriber.add(forget) : forget()));
}

function watchNext(stage: Stage): void {
  if (stage.isNextWatched) return;
  stage.isNextWatched = true;
  const { subscriber } = stage;
  const { next } = subscriber;
  const downstream = stage.isOperator ? stage.downstream : undefined;
  subscriber.next = (item) => {
    const outer = stages.running;
    const emitted = downstream?.received;
    if (downstream) stage.siblings ??= new Set(childrenOf(downstream.subscriber));
    if (outer?.downstream !== stage) stage.wasFedUnprompted = true;
    // An operator that emits a group or a window has to complete it before anything in there can emit.
    else if (stage.received === 0 && isObservable(item)) outer.mayHold = true;
    // A `share` that is disconnecting has no subscriber left to give this to.
    if (stage.isDraining && stage.isBridged && downstream!.subscriber.closed) reportDropped(PIPELINE, countOf(item));
    stage.received++;
    stage.item = item;
    stages.running = stage;
    try {
      next.call(subscriber, item);
    } finally {
      stages.running = outer;
      stage.item = undefined;
    }
    if (downstream && downstream.received === emitted && !downstream.subscriber.closed) stage.mayHold = true;
    if (exit.begun) programEnd?.drainLateEvents();
  };
}

function watchEnds(stage: Stage): void {
  const { subscriber } = stage;
  const { error, complete, unsubscribe } = subscriber;

  /** `takeUntil` and `switchMap` cut off what is upstream of them, while the sinks downstream could still take its events. */
  function drainIfCuttingOff(): void {
    if (stage.hasEnded || stage.isDraining || subscriber.closed || stage.segmentEnd().isDraining) return;
    const isDownstreamOpen = stage.isBridged || !stage.downstream?.subscriber.closed;
    if (isDownstreamOpen && stage.hasOpenFeeder() && stage.reachesDestination())
      runExclusive(() => drainBeforeUnsubscribe(stage));
  }

  function passCompletion(): void {
    const hadWork = stage.work().length > 0;
    complete.call(subscriber);
    // `observeOn` schedules even its completion, and that is no work for any event.
    if (!hadWork && !stage.isBridged) stage.siblings = undefined;
  }

  subscriber.unsubscribe = () => {
    drainIfCuttingOff();
    unsubscribe.call(subscriber);
  };

  subscriber.complete = () => {
    drainIfCuttingOff();
    stage.hasEnded = true;
    noteProgress();
    if (stage.onComplete) return stage.onComplete();
    if (stage.isDraining || (!stage.mayHold && stage.segmentEnd().isDraining)) return;
    if (!stage.part || currentInterruption()) return passCompletion();
    // A slow sink delays the completion, and so a `repeat` behind it. The logger keeps the events of that time.
    const interruption = new Interruption("end");
    interruption.reach(stage);
    interruption.run(passCompletion);
  };

  subscriber.error = (reason: unknown) => {
    if (subscriber.closed) return error.call(subscriber, reason);
    stage.hasEnded = true;
    stage.onComplete = undefined;
    const interruption = currentInterruption() ?? new Interruption("end");
    interruption.run(() => {
      report(stage, reason, interruption);
      // An error that our own draining has caused must not reach the program, where it could change the exit status.
      if (interruption.cause === "pause" || stage.isDraining || stage.segmentEnd().isDraining) return;
      interruption.reach(stage);
      if (needsDraining(stage) && !stage.isBridged && stage.reachesDestination()) drainBeforeError(stage, reason);
      else error.call(subscriber, reason);
    });
  };
}

/** Reports an error where it first shows. If an operator has thrown it, it costs the item that the operator was handling. */
function report(stage: Stage, error: unknown, { reportedErrors }: Interruption): void {
  const { running } = stages;
  const thrower = running?.isOperator && running.downstream === stage ? running : undefined;
  const lost = thrower?.item === undefined ? undefined : countOf(thrower.item);
  if (lost === undefined && reportedErrors.has(error)) return;
  if (thrower) thrower.item = undefined;
  reportedErrors.add(error);
  const [origin] = stage.origins;
  const wasDelivered = thrower?.followsDestination && !stage.reachesDestination();
  if (origin?.reportError) origin.reportError(error, lost);
  else reportLoss(PIPELINE, error, wasDelivered ? 0 : (lost ?? 0));
}
