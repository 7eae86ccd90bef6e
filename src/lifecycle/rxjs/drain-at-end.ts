import { reportFailure } from "../../diagnostics/diagnostics.js";
import { runExclusive } from "../dispatcher.js";
import { flushAll, isAnyWorkOpen } from "../registry.js";
import { attempt, drainStage, needsDraining, PIPELINE, reportIfBusy } from "./drain.js";
import { Pause } from "./pause.js";
import { operatorStages, type Stage, stages } from "./stage.js";

/** A sink that logs as it writes fills its operators again, so the draining stops after this many extra steps. */
const MAX_EXTRA_STEPS = 100;

/**
 * Has RxJS's operators emit what they have buffered, because the program is ending. With `isLastChance`, the event loop
 * will not run again, so their asynchronous work is reported as lost. Otherwise a later call drains what stands behind it.
 * Returns whether it found any operator to drain.
 */
export function drainOperators({ isLastChance = false } = {}): boolean {
  if (stages.operators.size === 0) return false;
  let hasDrained = false;
  for (let steps = stages.operators.size + MAX_EXTRA_STEPS; ; steps--) {
    flushAll();
    const stage = operatorStages(needsDraining).find((each) => canDrain(each, isLastChance));
    if (!stage) break;
    if (steps === 0) {
      const message = "a sink keeps logging into an RxJS operator that buffers, so the last events may be lost";
      if (isLastChance) reportFailure(PIPELINE, new Error(message));
      break;
    }
    runExclusive(() => drainSegment(stage.segmentEnd(), isLastChance));
    hasDrained = true;
  }
  if (isLastChance) for (const stage of stages.operators) reportIfBusy(stage, "the exit");
  return hasDrained;
}

function canDrain(stage: Stage, isLastChance: boolean): boolean {
  const end = stage.segmentEnd();
  // Without a part after it, nothing could subscribe again for later events.
  if (!end.part) return mayFeedShare(stage);
  if (isLastChance) return true;
  // Draining unsubscribes all that is upstream, which must not cut off its work, or another source that is no logger.
  const { pipeline } = end.part.frame;
  const isBusyUpstream = (other: Stage): boolean =>
    other.serial > stage.serial && other.segmentEnd().part?.frame.pipeline === pipeline && other.isBusy();
  return (
    !hasOtherSource(end) &&
    ![...stages.operators].some(isBusyUpstream) &&
    !isAnyWorkOpen((member) => member.pipeline === pipeline && !member.writes)
  );
}

function drainSegment(end: Stage, isLastChance: boolean): void {
  const segment = operatorStages((stage) => stage.segmentEnd() === end);
  const restartsAtOnce = hasOtherSource(end);
  const pause = Pause.of(end);
  pause.add(end, () => {
    for (const stage of segment) {
      drainStage(stage);
      if (isLastChance) reportIfBusy(stage, "the exit");
      else if (stage.isBusy()) return;
    }
    if (end.part) attempt(() => end.subscriber.unsubscribe());
  });
  // A `share` that has lost its source connects again only after all its subscribers have left.
  const hasCutShare = !end.part || segment.some(({ isBridged, hasEnded }) => isBridged && hasEnded);
  if (hasCutShare) for (const other of joinedWith(end)) if (!other.isDraining) drainSegment(other, isLastChance);
  // A logger tells of its next event, but another source does not.
  if (restartsAtOnce) pause.restart();
}

/** Whether items reach this stage from a source that cannot announce its next one: a Subject, or something that `merge` brings in. */
function hasOtherSource(end: Stage): boolean {
  if ([...end.origins].some(({ beforeEachEvent }) => !beforeEachEvent)) return true;
  return [...stages.operators].some(
    (stage) => !stage.mayHold && !stage.isBridged && stage.downstream!.wasFedUnprompted && stage.path().includes(end),
  );
}

/** The parts that have joined a `share` of one of the loggers that feed this stage. */
function joinedWith({ origins }: Stage): Stage[] {
  return [...stages.joined].filter((input) => [...origins].some((origin) => input.origins.has(origin)));
}

/**
 * A `share` whose first subscriber was no part of ours looks like the end of its pipe. If a part has joined a `share`
 * that we have not found, any such pipe of its logger may be the one.
 */
function mayFeedShare(stage: Stage): boolean {
  const isKnownShare = (other: Stage): boolean =>
    other.isBridged && !other.downstream!.subscriber.closed && joinedWith(other).length > 0;
  return !stage.followsDestination && joinedWith(stage).length > 0 && ![...stages.operators].some(isKnownShare);
}
