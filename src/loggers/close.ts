import type { Subscription } from "rxjs";
import { flushAndWait } from "../lifecycle/flush.js";
import type { Origin, Pipeline } from "../lifecycle/pipeline.js";
import { type Member, membersIn, noteProgress, type Scope, waitUntil } from "../lifecycle/registry.js";
import { drainingSubscribers } from "../runtime/rxjs-internals.js";
import { afterDispatch, dispatcher, runExclusive } from "../lifecycle/dispatcher.js";
import { operatorStages, type Stage } from "../lifecycle/rxjs/stage.js";
import { realNow } from "../runtime/real-timers.js";
import type { Detour } from "./detour.js";
import type { LoggerNode } from "./logger-node.js";

/** What a `close` waits for. It is kept with the node, so that a second one waits for the same. */
interface Closing {
  readonly pipelines: Set<Pipeline | undefined>;
  /** Stages that were already draining, and so have other business than this logger's events. */
  readonly foreign: Set<Subscription>;
}

type Stuck = Pick<Member, "name">;

const LAST_OPERATOR: Stuck = { name: "an RxJS operator such as concatMap" };

/** What a spool gets to close its transport, once the time for delivery is up. */
const TIME_TO_CLOSE = 20;

const closings = new WeakMap<LoggerNode, Closing>();

/** Completes the streams of a node and of those under it. Resolves with what is still stuck when the time is up. */
export async function closeNode(node: LoggerNode, timeout: number): Promise<Stuck[]> {
  const deadline = realNow() + timeout;
  const timeLeft = (): number => Math.max(0, deadline - realNow());
  if (dispatcher.busy) await undefined;
  const { pipelines, foreign } = closings.get(node) ?? {
    pipelines: new Set(),
    foreign: new Set(membersIn().flatMap(({ stages }) => drainingSubscribers(stages))),
  };
  closings.set(node, { pipelines, foreign });

  // The newest first, since it may lead into an older one.
  for (const each of node.subtree().reverse()) {
    for (const detour of [...each.detours].reverse()) {
      pipelines.add(detour.pipeline);
      detour.complete();
      if (each.detours.has(detour)) await waitUntil(() => !each.detours.has(detour), timeLeft());
    }
  }

  const scope = reachOf(node, pipelines);
  const open = membersIn(({ endedIn }) => endedIn === Infinity);
  runExclusive(() => {
    const nodes = node.subtree();
    for (const each of nodes) each.runTasksBeforeEvent();
    for (const each of nodes) each.markClosed();
    for (const { observer } of nodes.flatMap((each) => each.listeners)) observer.complete();
  });
  // Behind a Subject, a pipeline is known only by the fact that it has just begun to end.
  for (const { endedIn, pipeline } of open) if (endedIn < Infinity) pipelines.add(pipeline);

  const watched = new Set<Subscription>();
  const awaitsItsSource: Scope = (member) => {
    const stages = scope(member) ? drainingSubscribers(member.stages).filter((stage) => !foreign.has(stage)) : [];
    for (const stage of stages) if (!watched.has(stage) && watched.add(stage)) stage.add(noteProgress);
    return stages.length > 0;
  };
  const closed = node.subtree();
  const isDraining = (stage: Stage): boolean =>
    stage.subscriber.closed && closed.some((each) => stage.origins.has(each)) && stage.isBusy();
  const stillDraining = (): Stuck[] => {
    const members = membersIn(awaitsItsSource);
    return members.length === 0 && operatorStages(isDraining).length > 0 ? [LAST_OPERATOR] : members;
  };

  // A sink that has drained passes the completion on, which may give RxJS's operators more to do.
  for (;;) {
    if (stillDraining().length > 0) await waitUntil(() => stillDraining().length === 0, timeLeft());
    let stuck = await flushAndWait(timeLeft(), scope);
    if (stuck.length > 0) {
      for (const member of membersIn(scope)) member.leaveSavedEvents?.();
      stuck = await flushAndWait(TIME_TO_CLOSE, scope);
    }
    if (stuck.length > 0) return stuck;
    if (stillDraining().length === 0 || timeLeft() === 0) return stillDraining();
  }
}

/** Ends the operators of one `via`, and waits for the sinks that their events reach. */
export function closeDetour(detour: Detour, node: LoggerNode, timeout: number): Promise<Member[]> {
  afterDispatch(() => detour.complete());
  return flushAndWait(timeout, reachOf(node, new Set([detour.pipeline])));
}

/** The parts that a node's events can reach. Their pipelines are added to those given. */
function reachOf(node: LoggerNode, pipelines: Set<Pipeline | undefined>): Scope {
  const nodes = [...node.lineage(), ...node.subtree()];
  const origins = new Set<Origin | undefined>(nodes);
  for (const { pipeline } of nodes.flatMap((each) => each.listeners)) pipelines.add(pipeline);
  // All but the first subscriber of a `share` are known only by where their pipe begins.
  for (const { pipeline } of membersIn(({ origin }) => origins.has(origin))) pipelines.add(pipeline);
  // The origin also finds the parts that a `retry` subscribes later.
  return ({ pipeline, origin }) => pipelines.has(pipeline) || origins.has(origin);
}
