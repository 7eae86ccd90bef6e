import { programEnd } from "#src/lifecycle/rxjs/program-end";
import { isObservable } from "rxjs";
import { reportLoss } from "../../diagnostics/diagnostics.js";
import { countOf } from "../../events/measure.js";
import { childrenOf, leavesOf, listensToSubject } from "../../runtime/rxjs-internals.js";
import { exit } from "../exit.js";
import type { Origin } from "../pipeline.js";
import { noteProgress } from "../registry.js";
import { drainBeforeError, needsDraining, PIPELINE } from "./drain.js";
import { currentInterruption, Interruption } from "./interruption.js";
import { type Stage, stageOf, stages, subscribingFor } from "./stage.js";

// RxJS tells a source nothing but "unsubscribe", whatever happened downstream. To learn of errors and of buffered
// events, we wrap `error`, `complete` and `next` on the subscriber objects of a logger's own pipes. No prototype
// changes, and `next` is wrapped only around RxJS's operators, so an event pays nothing in a pipe of our own parts.

/** Watches a stage and all those after it, because a logger or a branch feeds them. */
export function watchPipe(first: Stage, origin: Origin): void {
  if (!first.downstream && !first.part) return;
  let followsDestination = false;
  for (const stage of first.path()) {
    if (stage.origins.size === 0) watchStage(stage);
    stage.origins.add(origin);
    stage.followsDestination ||= followsDestination;
    followsDestination ||= stage.part?.isDestination === true;
  }
}

/** Runs `subscribe`, which subscribes a part's input to its source. `previous` is the input that it replaces. */
export function connectInput(input: Stage, previous: Stage | undefined, subscribe: () => void): void {
  stages.prepareInput?.(input.subscriber);
  subscribingFor(input, subscribe);
  if (input.origins.size > 0 || input.subscriber.closed) return;

  // No logger has been subscribed, so the events may come through a Subject: that of a group, or of a connected `share`.
  const { running } = stages;
  const { origin } = input.part!.frame;
  const groupMaker = running?.isOperator && input.path().includes(running.downstream!) ? running : undefined;
  const hasJoinedShare = !groupMaker && origin?.beforeEachEvent !== undefined;
  const origins = hasJoinedShare ? [origin] : [...((groupMaker ?? previous)?.origins ?? [])];
  if (origins.length === 0) return;
  for (const leaf of leavesOf(input.subscriber).filter(listensToSubject)) {
    for (const each of origins) watchPipe(stageOf(leaf), each);
    // A `shareReplay` may already have emitted into these operators, unseen.
    if (hasJoinedShare)
      for (const stage of stageOf(leaf).path()) stage.mayHold ||= stage.isOperator && stage.segmentEnd() === input;
  }
  if (!hasJoinedShare || input.origins.size === 0) return;
  stages.joined.add(input);
  input.subscriber.add(() => stages.joined.delete(input));
}

function watchStage(stage: Stage): void {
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
  const { error, complete } = subscriber;

  subscriber.complete = () => {
    stage.hasEnded = true;
    noteProgress();
    if (stage.onComplete) stage.onComplete();
    else if (stage.mayHold || !stage.segmentEnd().isDraining) complete.call(subscriber);
  };

  subscriber.error = (reason: unknown) => {
    if (subscriber.closed) return error.call(subscriber, reason);
    stage.hasEnded = true;
    stage.onComplete = undefined;
    const interruption = currentInterruption() ?? new Interruption("error");
    interruption.run(() => {
      report(stage, reason, interruption);
      // An error that our own draining has caused must not reach the program, where it could change the exit status.
      if (interruption.cause === "pause" || stage.segmentEnd().isDraining) return;
      interruption.reached.add(stage);
      for (const origin of stage.origins) interruption.origins.add(origin);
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
