import { reportFailure } from "../../diagnostics/diagnostics.js";
import { shared } from "../../runtime/shared.js";
import { runExclusive } from "../dispatcher.js";
import type { Origin } from "../pipeline.js";
import type { Stage } from "./stage.js";

const state = shared("interruption", () => ({ current: undefined as Interruption | undefined }));

/**
 * The time in which a pipe is cut off from its logger although nobody has unsubscribed it. Either an error or a completion is on its
 * way through the pipe, or the pipe is paused after the end of the program has drained it. A logger whose subscriber
 * goes away during an interruption keeps its events for the subscription that follows.
 */
export class Interruption {
  readonly origins = new Set<Origin>();
  /** The stages that the error or completion has reached, in order. */
  readonly reached = new Set<Stage>();
  readonly reportedErrors = new Set<unknown>();
  /** How many loggers are keeping events because of it. */
  keepers = 0;
  private holds = 0;
  private readonly listeners: (() => void)[] = [];

  constructor(readonly cause: "end" | "pause") {}

  reach(stage: Stage): void {
    this.reached.add(stage);
    for (const origin of stage.origins) this.origins.add(origin);
  }

  /** Runs a task as part of the interruption. The interruption ends when no task is running or still to come. */
  run(task: () => void): void {
    runExclusive(() => {
      const outer = state.current;
      state.current = this;
      this.holds++;
      try {
        task();
      } finally {
        state.current = outer;
        if (--this.holds === 0) for (const listener of this.listeners.splice(0)) listener();
      }
    });
  }

  /** Keeps the interruption going until the returned function has run a last task. Only its first call counts. */
  hold(): (task: () => void) => void {
    let isHeld = true;
    this.holds++;
    return (task) => {
      if (!isHeld) return;
      isHeld = false;
      this.holds--;
      this.run(task);
    };
  }

  onEnd(listener: () => void): void {
    this.listeners.push(listener);
  }
}

export function currentInterruption(): Interruption | undefined {
  return state.current;
}

/** For a stage that has been given an error or a completion, and drains before it passes that on. Returns what runs the passing on. */
export function delayEnd(stage: Stage, name: string): (passOn: () => void) => void {
  const interruption = state.current;
  if (!interruption?.reached.has(stage)) return (passOn) => passOn();
  const resume = interruption.hold();
  if (interruption.reportedErrors.size === 0) return resume;
  let logged = 0;
  const stops = [...stage.origins].map((origin) => origin.beforeEachEvent?.(() => logged++));
  return (passOn) =>
    resume(() => {
      for (const stop of stops) stop?.();
      // Behind a `share` or a `groupBy` the logger's own subscription has gone on, so the logger has kept nothing.
      if (logged > 0 && interruption.keepers === 0 && !stage.downstream?.subscriber.closed) {
        const message = `it may have missed up to ${logged} events while it passed on an error behind share or groupBy`;
        reportFailure(name, new Error(message));
      }
      passOn();
    });
}
