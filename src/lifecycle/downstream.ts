import type { Subscriber } from "rxjs";
import { MAX_DELAY } from "../runtime/real-timers.js";
import { currentPipeline, type Pipeline } from "./pipeline.js";
import { membersIn, noteProgress, type Scope, waitUntil } from "./registry.js";
import { dispatcher } from "./dispatcher.js";

/** Past this many pipelines, those that have ended are forgotten. A pipeline may be subscribed for each event. */
const MAX_PIPELINES = 64;

/**
 * The subscriber of a source that can pause, such as a file that is being read. It knows the pipeline that subscribed,
 * and those that its events reach through a Subject or a logger. Create it inside the source's subscribe function.
 */
export class Downstream<T> {
  private readonly pipelines = new Set<Pipeline>();
  readonly scope: Scope = ({ pipeline }) => this.pipelines.has(pipeline);

  constructor(private readonly subscriber: Subscriber<T>) {
    const own = currentPipeline();
    if (own) this.pipelines.add(own);
    subscriber.add(noteProgress);
  }

  /** Emits the items in order, and pauses while a queue is filling. It stops at an unsubscribe. */
  async emitAll(items: Iterable<T>, onEmit?: (item: T) => void): Promise<void> {
    const mayGoOn = (): boolean => this.subscriber.closed || !this.isFilling();
    for (const item of items) {
      // A sink's timers keep no process alive, so this wait has to.
      while (!mayGoOn()) await waitUntil(mayGoOn, MAX_DELAY);
      if (this.subscriber.closed) return;
      onEmit?.(item);
      this.emit(item);
    }
    if (this.pipelines.size > MAX_PIPELINES) this.forgetEnded();
  }

  private emit(item: T): void {
    const outer = dispatcher.reached;
    dispatcher.reached = this.pipelines;
    try {
      this.subscriber.next(item);
    } finally {
      dispatcher.reached = outer;
    }
  }

  private forgetEnded(): void {
    const live = new Set(membersIn().map(({ pipeline }) => pipeline));
    for (const pipeline of this.pipelines) if (!live.has(pipeline)) this.pipelines.delete(pipeline);
  }

  private isFilling(): boolean {
    for (const { gauges } of this.pipelines) for (const gauge of gauges) if (gauge.isFilling!()) return true;
    return false;
  }
}
