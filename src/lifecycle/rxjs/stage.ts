import type { Subscriber, Subscription } from "rxjs";
import {
  childrenOf,
  isAction,
  isSubscriber,
  isUnrefAction,
  leavesOf,
  listensToSubject,
  parentOf,
} from "../../runtime/rxjs-internals.js";
import { shared } from "../../runtime/shared.js";
import type { Frame } from "../frame.js";
import type { Origin } from "../pipeline.js";

/** One of our parts, as the stages before it know it. */
export interface Part {
  readonly frame: Frame;
  /** Whether events are delivered here, as by a sink or by `backpressure`. */
  readonly isDestination: boolean;
  /** Subscribes the part to its source once more. */
  reconnect(): void;
}

export const stages = shared("stages", () => ({
  bySubscriber: new WeakMap<Subscription, Stage>(),
  /** For the frame of each operator and sink, the stage that it emits into. */
  outputs: new WeakMap<object, Stage>(),
  count: 0,
  /** The stages of RxJS's operators in the pipes of loggers and branches, while they are open or busy. */
  operators: new Set<Stage>(),
  /** The inputs of parts that have joined a `share` which was already connected. */
  joined: new Set<Stage>(),
  /** The input of the part that is subscribing to its source right now. */
  subscribing: undefined as Stage | undefined,
  /** Set while paused parts subscribe again, and called with each new input. */
  prepareInput: undefined as ((input: Subscriber<unknown>) => void) | undefined,
  /** The innermost stage whose `next` is running. */
  running: undefined as Stage | undefined,
}));

/**
 * One subscriber in a pipe: the input of one of our parts, the input of an RxJS operator, or the last subscriber.
 * `watchStage` fills in what the subscriber has been seen to do.
 */
export class Stage {
  /** Greater for a stage that is further upstream, because RxJS subscribes from the far end of a pipe. */
  readonly serial = stages.count++;
  /** The loggers and branches that feed it. */
  readonly origins = new Set<Origin>();
  /** Whether a destination stands before it. */
  followsDestination = false;
  /** How many items it has been given, and the one that it is handling. */
  received = 0;
  item: unknown = undefined;
  /** Whether an item has ever gone in with nothing coming out. A buffer does that, and so does a filter. */
  mayHold = false;
  /** Whether it has been given an item while the stage before it was not handling one. */
  wasFedUnprompted = false;
  /** Whether the stage before it has completed or failed. */
  hasEnded = false;
  /** Set while the operators before it are completed to make them emit. That completion must not pass on. */
  isDraining = false;
  /** Takes the place of the next completion. */
  onComplete: (() => void) | undefined = undefined;
  isNextWatched = false;
  wasReported = false;
  /** The children that the downstream subscriber had before the first item. Later ones are this operator's work. */
  siblings: ReadonlySet<Subscription> | undefined = undefined;

  /** `isBridged` says that RxJS does not link it to `downstream`, as at a `share` or a hand-written operator. */
  constructor(
    readonly subscriber: Subscriber<unknown>,
    readonly downstream: Stage | undefined,
    readonly part?: Part,
    readonly isBridged = false,
  ) {
    stages.bySubscriber.set(subscriber, this);
  }

  /** Whether it is the input of an operator that is not ours. */
  get isOperator(): boolean {
    return !this.part && this.downstream !== undefined;
  }

  /** This stage and all those after it. */
  path(): Stage[] {
    return [this, ...(this.downstream?.path() ?? [])];
  }

  /** The stages up to the next bridge. When one of them closes, this one closes too. */
  linkedPath(): Stage[] {
    return [this, ...((!this.isBridged && this.downstream?.linkedPath()) || [])];
  }

  /** A segment is a run of RxJS's operators. It ends at the next part of ours, or else at the last subscriber. */
  segmentEnd(): Stage {
    return this.isOperator ? this.downstream!.segmentEnd() : this;
  }

  reachesDestination(): boolean {
    return this.path().some(({ part }) => part?.isDestination);
  }

  /** Whether its operator has asynchronous work under way for some events, as `delay` and `concatMap` do. */
  isBusy(): boolean {
    const { downstream, siblings } = this;
    if (!downstream || downstream.hasEnded || !siblings || (!this.mayHold && this.item === undefined)) return false;
    // What lies within a bridge cannot be seen, except that a completion has gone in and has not come out.
    if (this.isBridged) return this.hasEnded && !downstream.subscriber.closed;
    return this.work().some((work) => this.subscriber.closed || isInFlight(work));
  }

  /** The timers and inner subscriptions that its operator has started. */
  work(): Subscription[] {
    const { downstream, siblings } = this;
    if (!downstream || !siblings) return [];
    // A watched child is a further source of events, such as a group or the subscription that `retry` has made.
    const isSource = (child: Subscription): boolean => Boolean(stages.bySubscriber.get(child)?.origins.size);
    return childrenOf(downstream.subscriber).filter((child) => !siblings.has(child) && !isSource(child));
  }

  /** Whether a stage that feeds it is still open. If this one ends now, as by `takeUntil` or `switchMap`, that one is cut off. */
  hasOpenFeeder(): boolean {
    return childrenOf(this.subscriber).some((child) => stages.bySubscriber.get(child)?.hasEnded === false);
  }
}

/** A group that waits for more events is not in flight, and neither is a timer that keeps no process alive. */
function isInFlight(work: Subscription): boolean {
  if (!isSubscriber(work)) return isAction(work) && !isUnrefAction(work);
  return leavesOf(work).some((leaf) => !listensToSubject(leaf) && !childrenOf(leaf).some(isUnrefAction));
}

/** The stage of a subscriber. Call it while the subscriber is being subscribed, because only then can a gap be bridged. */
export function stageOf<T>(given: Subscriber<T>): Stage {
  const subscriber = given as Subscriber<unknown>;
  const known = stages.bySubscriber.get(subscriber);
  if (known) return known;
  const parent = parentOf(subscriber, stages.subscribing?.subscriber);
  if (parent || !stages.subscribing) return new Stage(subscriber, parent && stageOf(parent));
  // The part that is subscribing has got as far as its newest leaf, so that is what this subscriber will feed.
  return new Stage(subscriber, stageOf(leavesOf(stages.subscribing.subscriber).at(-1)!), undefined, true);
}

/** Runs a task whose subscriptions feed this input, or with `undefined` feed no part that is being subscribed. */
export function subscribingFor<T>(input: Stage | undefined, task: () => T): T {
  const outer = stages.subscribing;
  stages.subscribing = input;
  try {
    return task();
  } finally {
    stages.subscribing = outer;
  }
}

/** The stages of RxJS's operators that pass a test, upstream first. */
export function operatorStages(test: (stage: Stage) => boolean): Stage[] {
  return [...stages.operators].filter(test).sort((a, b) => b.serial - a.serial);
}
