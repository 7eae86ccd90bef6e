import { reportFailure } from "../../diagnostics/diagnostics.js";
import { afterRealDelay } from "../../runtime/real-timers.js";
import { END_DEADLINE, flushAll } from "../registry.js";
import { delayEnd } from "./interruption.js";
import { operatorStages, type Stage, stages } from "./stage.js";

// RxJS's operators have no `flush`. Those that buffer emit what they have when they are completed, so completing an
// operator's stage is how it is drained. `watchStage` stops that completion at the first stage that buffers nothing.

/** The `source` of diagnostics about RxJS's operators. */
export const PIPELINE = "pipeline";

/** Whether completing the stage might make its operator emit something. */
export const needsDraining = (stage: Stage): boolean => stage.mayHold && !stage.subscriber.closed;

export function drainStage(stage: Stage): void {
  if (!needsDraining(stage)) return;
  attempt(() => stage.subscriber.complete());
}

/** Closing a subscription runs the user's `finalize`, whose error must not change how the program ends. */
export function attempt(task: () => void): void {
  try {
    task();
  } catch (error) {
    reportFailure(PIPELINE, error);
  }
}

/** Says, once, that a stage's asynchronous work is being cut off. Nobody can count the events in it. */
export function reportIfBusy(stage: Stage, occasion: string): void {
  if (stage.wasReported || !stage.isBusy()) return;
  stage.wasReported = true;
  const message = `an RxJS operator such as delay or concatMap still had events at ${occasion}, and they may be lost`;
  reportFailure(PIPELINE, new Error(message));
}

/** Has all that stands before a stage pass on what it has buffered, because the stage is about to unsubscribe from it. */
export function drainBeforeUnsubscribe(input: Stage): void {
  const { isDraining } = input;
  input.isDraining = true;
  const flushParts = (): void => flushAll((member) => leadsTo(input, stages.outputs.get(member)?.path()));
  flushParts();
  // An operator before a `share` may have other subscribers, so it is not completed.
  for (const stage of operatorStages((each) => leadsTo(input, each.linkedPath()))) {
    if (stage === input) continue;
    const end = stage.segmentEnd();
    if (end.serial > input.serial) end.isDraining = true;
    drainStage(stage);
    reportIfBusy(stage, "the unsubscribe");
    flushParts();
  }
  input.isDraining = isDraining;
}

/** Whether a path leads to an input, also from inside a branch of a part that stands before it. */
function leadsTo(input: Stage, path: readonly Stage[] | undefined): boolean {
  if (!path) return false;
  const branchOwner = path.at(-1)!.part?.frame;
  return path.includes(input) || leadsTo(input, branchOwner && stages.outputs.get(branchOwner)?.linkedPath());
}

/** Has an operator emit what it has buffered before it is given an error, at which it would forget that. */
export function drainBeforeError(stage: Stage, error: unknown): void {
  const downstream = stage.downstream!;
  const resume = delayEnd(stage, PIPELINE);
  const passOn = (): void => resume(() => downstream.subscriber.error(error));
  downstream.onComplete = passOn;
  stage.subscriber.complete();
  // A branch keeps no events while it waits, so only a logger's pipe can wait for asynchronous work.
  if (!stage.isBusy() || [...stage.origins].some(({ recover }) => recover)) return passOn();
  downstream.subscriber.add(afterRealDelay(END_DEADLINE, passOn));
  downstream.subscriber.add(passOn);
}
