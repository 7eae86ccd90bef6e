// Finds the stages that a logger or a branch feeds, also through a Subject. No other pipe of the program is touched.
import type { Subscriber } from "rxjs";
import { isEvent } from "../../events/measure.js";
import { leavesOf, listensToSubject } from "../../runtime/rxjs-internals.js";
import { dispatcher } from "../dispatcher.js";
import type { Origin } from "../pipeline.js";
import { type Stage, stageOf, stages, subscribingFor } from "./stage.js";
import { watchStage } from "./watch-stage.js";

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
  if (input.subscriber.closed) return;
  const leaves = leavesOf(input.subscriber).filter(listensToSubject);
  if (input.origins.size === 0) watchKnownSubject(input, previous, leaves);
  for (const leaf of leaves)
    if (leaf !== input.subscriber && stageOf(leaf).origins.size === 0) watchOnceFed(stageOf(leaf));
}

/** Stands for a logger whose events come through a Subject that hides which one it is. */
const HIDDEN_LOGGER: Origin = {};

/** Only an event that comes during a dispatch shows that a logger feeds a Subject, as in `connect` or `log$.subscribe(subject)`. */
function watchOnceFed(leaf: Stage): void {
  const { subscriber } = leaf;
  const { next } = subscriber;
  subscriber.next = (item) => {
    if (leaf.origins.size > 0 || !dispatcher.busy || !isEvent(item)) return next.call(subscriber, item);
    for (const origin of stages.running?.isOperator ? stages.running.origins : [HIDDEN_LOGGER]) watchPipe(leaf, origin);
    subscriber.next(item);
  };
}

/** No logger has been subscribed for the input, so its events may come through the Subject of a group, or of a connected `share`. */
function watchKnownSubject(input: Stage, previous: Stage | undefined, leaves: readonly Subscriber<unknown>[]): void {
  const { running } = stages;
  const { origin } = input.part!.frame;
  const groupMaker = running?.isOperator && input.path().includes(running.downstream!) ? running : undefined;
  const hasJoinedShare = !groupMaker && origin?.beforeEachEvent !== undefined;
  const origins = hasJoinedShare ? [origin] : [...((groupMaker ?? previous)?.origins ?? [])];
  if (origins.length === 0) return;
  for (const leaf of leaves) {
    for (const each of origins) watchPipe(stageOf(leaf), each);
    // A `shareReplay` may already have emitted into these operators, unseen.
    if (hasJoinedShare)
      for (const stage of stageOf(leaf).path()) stage.mayHold ||= stage.isOperator && stage.segmentEnd() === input;
  }
  if (!hasJoinedShare || input.origins.size === 0) return;
  stages.joined.add(input);
  input.subscriber.add(() => stages.joined.delete(input));
}
