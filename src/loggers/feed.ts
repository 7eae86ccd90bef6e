import { Observable, type Subscriber } from "rxjs";
import { reportDropped, reportFailure } from "../diagnostics/diagnostics.js";
import { OFF, TRACE } from "../events/level.js";
import type { LogEvent } from "../events/log-event.js";
import { severityOf } from "../events/measure.js";
import { afterDispatch } from "../lifecycle/dispatcher.js";
import { Frame } from "../lifecycle/frame.js";
import { currentPipeline, type Pipeline, setOrigin } from "../lifecycle/pipeline.js";
import { currentInterruption, type Interruption } from "../lifecycle/rxjs/interruption.js";
import { type Stage, stageOf } from "../lifecycle/rxjs/stage.js";
import { watchPipe } from "../lifecycle/rxjs/watch-pipe.js";
import { childrenOf, isSubscriber } from "../runtime/rxjs-internals.js";
import { KeptEvents } from "./kept-events.js";
import { setGate } from "./level-gate.js";
import type { Listener, LoggerNode } from "./logger-node.js";

const feedsByNode = /* @__PURE__ */ new WeakMap<LoggerNode, Set<Feed>>();

/** The hot, synchronous stream of a node's events and those under it, from a rank up. */
export function streamOf(node: LoggerNode, threshold = TRACE): Observable<LogEvent> {
  const stream = new Observable<LogEvent>((subscriber) => {
    const stage = stageOf(subscriber);
    watchPipe(stage, node);
    feedFor(node, stage).attach(stage, threshold);
    if (!node.parent) node.settings.onSubscribe?.();
  });
  return setGate(setOrigin(stream, node), (higher) => streamOf(node, Math.max(threshold, higher)));
}

/** The feed that a new subscription continues, which is the one whose pipe it joins soonest, or else a new feed. */
function feedFor(node: LoggerNode, stage: Stage): Feed {
  const feeds = feedsByNode.get(node) ?? new Set<Feed>();
  feedsByNode.set(node, feeds);
  for (const feed of feeds) if (feed.isDead) feed.stop();
  const path = stage.path();
  const interrupted = [...feeds].filter((feed) => feed.isContinuedBy(path));
  const joined = path.map((each) => interrupted.find((feed) => feed.path.includes(each))).find(Boolean);
  return joined ?? interrupted[0] ?? new Feed(node, feeds);
}

/**
 * A logger's side of one pipeline. It outlasts a subscription that an interruption ends: it keeps the events for the
 * subscription that follows, as from `retry`, and if none can follow it counts them as dropped.
 */
class Feed {
  /** The stages of its latest subscription. */
  path: readonly Stage[] = [];
  isDead = false;
  private subscriber: Subscriber<LogEvent> | undefined;
  private threshold = TRACE;
  private pipeline: Pipeline | undefined;
  private stopListening: (() => void) | undefined;
  /** Set while it waits for the next subscription. */
  private interruption: Interruption | undefined;
  private stopWatchingRecovery: (() => void) | undefined;
  private kept: KeptEvents | undefined;

  /** Listens in the subscriber's place while there is none, or while kept events have to go first. */
  private readonly standIn: Listener["observer"] = {
    next: (event) => this.keep(event),
    complete: () => this.isDead && this.stop(),
  };

  constructor(
    private readonly node: LoggerNode,
    private readonly feeds: Set<Feed>,
  ) {
    feeds.add(this);
  }

  isContinuedBy(path: readonly Stage[]): boolean {
    const current = currentInterruption();
    // An error handler may subscribe before the subscription that has failed is torn down.
    if (this.subscriber)
      return current !== undefined && this.path[0]!.linkedPath().some((stage) => current.reached.has(stage));
    if (this.interruption === current) return true;
    return Boolean(this.interruption?.reportedErrors.size) && path.includes(this.recoveryStage()!);
  }

  attach(stage: Stage, threshold: number): void {
    const { subscriber } = stage;
    this.waitDuring(undefined);
    this.subscriber = subscriber;
    this.path = stage.path();
    this.threshold = threshold;
    this.pipeline = currentPipeline();
    if (this.pipeline) {
      this.pipeline.taps.push(subscriber);
      this.pipeline.logger ??= this.node;
    }
    // The replay waits until `subscribe` has returned, since `catchError` acts on an error during it only after that.
    const replay = (): void => afterDispatch(() => this.replay());
    if (!this.kept?.size) this.feedDirectly();
    else if (currentInterruption()) replay();
    else void Promise.resolve().then(replay);
    subscriber.add(() => this.subscriber === subscriber && this.detach());
  }

  stop(): void {
    this.waitDuring(undefined);
    this.feeds.delete(this);
    this.stopListening?.();
    reportDropped(this.node.label(), this.closeKept());
  }

  /** For kept events that are no loss: the pipe has completed before them, or another pipeline has them. */
  private stopQuietly(): void {
    this.closeKept();
    this.stop();
  }

  private listen(observer: Listener["observer"]): void {
    this.stopListening?.();
    this.stopListening = this.node.listen({ observer, threshold: this.threshold, pipeline: this.pipeline });
  }

  private feedDirectly(): void {
    this.closeKept();
    if (this.node.closed) this.subscriber!.complete();
    else this.listen(this.subscriber!);
  }

  private replay(): void {
    const deliver = (event: LogEvent): void => {
      if (severityOf(event) >= this.threshold) this.subscriber!.next(event);
      if (this.subscriber && this.kept?.size === 0) this.feedDirectly();
    };
    while (this.subscriber && this.kept?.size) this.kept.shift(deliver);
  }

  private keep(event: LogEvent): void {
    const { node } = this;
    if (this.isDead) {
      if (severityOf(event) < this.thresholdOfOthers(node.nearest(event.logger))) reportDropped(node.label(), 1);
    } else if (this.subscriber && !this.kept?.size) {
      // The subscription came while this event was being handed to the logger's other subscribers.
      this.subscriber.next(event);
    } else {
      this.kept ??= new KeptEvents(new Frame(node.label(), this.pipeline, node));
      this.kept.push(event);
    }
  }

  /** Returns how many events were left. */
  private closeKept(): number {
    const { kept } = this;
    this.kept = undefined;
    const left = kept?.clear() ?? 0;
    kept?.close();
    return left;
  }

  private detach(): void {
    this.subscriber = undefined;
    const interruption = currentInterruption();
    if (!interruption?.origins.has(this.node) || (this.node.closed && !this.kept?.size)) return this.stop();
    this.waitDuring(interruption);
    this.listen(this.standIn);
    interruption.onEnd(() => this.interruption === interruption && this.decideFate(interruption));
  }

  private waitDuring(interruption: Interruption | undefined): void {
    this.stopWatchingRecovery?.();
    this.stopWatchingRecovery = undefined;
    if (this.interruption) this.interruption.keepers--;
    if (interruption) interruption.keepers++;
    this.interruption = interruption;
  }

  /** The stage after the one at which the error has stopped. A `retry` would feed it from its next subscription. */
  private recoveryStage(): Stage | undefined {
    const reached = [...(this.interruption?.reached ?? [])];
    return (reached.findLast((stage) => this.path.includes(stage)) ?? reached.at(-1))?.downstream;
  }

  /** The interruption is over, and no subscription has followed yet. */
  private decideFate(interruption: Interruption): void {
    if (interruption.cause === "pause") {
      if (this.path.at(-1)!.subscriber.closed) return this.stop();
      const message = "a pipeline with share or shareReplay was drained at the program's end, and misses later events";
      reportFailure(this.node.label(), new Error(message));
      return this.countLaterEvents();
    }
    if (interruption.reportedErrors.size === 0) return this.stopQuietly();
    // A `retry` with a delay is still subscribed to its timer.
    const recovery = this.recoveryStage()?.subscriber;
    if (!recovery || !childrenOf(recovery).some(isSubscriber)) return this.die(interruption);
    const onClosed = (): void => (currentInterruption() ? this.die(interruption) : this.stop());
    this.stopWatchingRecovery = () => recovery.remove(onClosed);
    recovery.add(onClosed);
  }

  private die({ reportedErrors }: Interruption): void {
    if (this.thresholdOfOthers(this.node) <= this.threshold) return this.stopQuietly();
    const message = "an error has ended its pipeline, so its later events are dropped. Put retry() after the sinks";
    reportFailure(this.node.label(), new Error(message, { cause: [...reportedErrors][0] }));
    this.countLaterEvents();
  }

  private countLaterEvents(): void {
    this.waitDuring(undefined);
    this.isDead = true;
    while (this.kept?.size) this.kept.shift((event) => this.keep(event));
    this.closeKept();
  }

  /** The lowest rank that another subscriber takes of a node's events. */
  private thresholdOfOthers(node: LoggerNode): number {
    const others = node.lineage().flatMap(({ listeners }) => listeners);
    return Math.min(OFF, ...others.map(({ observer, threshold }) => (observer === this.standIn ? OFF : threshold)));
  }
}
