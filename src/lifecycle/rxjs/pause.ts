import type { Subscriber } from "rxjs";
import { isEvent } from "../../events/measure.js";
import { isSubscriber } from "../../runtime/rxjs-internals.js";
import { shared } from "../../runtime/shared.js";
import type { Origin } from "../pipeline.js";
import { reportIfBusy } from "./drain.js";
import { Interruption } from "./interruption.js";
import { operatorStages, type Stage, stages } from "./stage.js";

/** One pause for each branch, and under `undefined` one for all loggers, since a pipe may merge several. */
const pauses = shared("pauses", () => new Map<Origin | undefined, Pause>());

/** The parts whose operators the end of the program has completed. They subscribe again if another event comes. */
export class Pause {
  private readonly interruption = new Interruption("pause");
  private readonly finish = this.interruption.hold();
  private readonly inputs = new Set<Stage>();
  private readonly stops: ((() => void) | undefined)[] = [];

  private constructor(private readonly branch: Origin | undefined) {
    pauses.set(branch, this);
  }

  static of(input: Stage): Pause {
    const branch = [...input.origins].find(({ recover }) => recover);
    return pauses.get(branch) ?? new Pause(branch);
  }

  /** Runs a task that cuts an input off from its origins. */
  add(input: Stage, cutOff: () => void): void {
    const { origins } = this.interruption;
    // An input whose operators are drained in several steps is still restarted only once.
    if (!input.isDraining) this.inputs.add(input);
    input.isDraining = true;
    for (const origin of input.origins) {
      if (!origins.has(origin)) this.stops.push(origin.beforeEachEvent?.(() => this.restart()));
      origins.add(origin);
    }
    this.interruption.run(cutOff);
  }

  restart(): void {
    pauses.delete(this.branch);
    for (const stop of this.stops) stop?.();
    this.finish(() => {
      let isRestarting = true;
      stages.prepareInput = (input) => ignoreRepeats(input, () => isRestarting);
      this.inputs.forEach(reconnect);
      stages.prepareInput = undefined;
      isRestarting = false;
    });
  }
}

function reconnect(input: Stage): void {
  // An input that still waits for a `concatMap` stays beside the new one, unless a second logger would then feed both.
  if (input.origins.size > 1) {
    for (const stage of operatorStages((each) => each.segmentEnd() === input)) reportIfBusy(stage, "the program's end");
    input.subscriber.unsubscribe();
  }
  input.part?.frame.run(input.part.reconnect);
}

/** Until `isRestarting` turns false, an input and the operators before it ignore what `shareReplay` or `startWith` repeats. */
function ignoreRepeats(input: Subscriber<unknown>, isRestarting: () => boolean): void {
  const mute = (subscriber: Subscriber<unknown>): void => {
    const { next, add } = subscriber;
    subscriber.next = (item) => {
      // An operator needs other values, since `merge` and `switchMap` reach the logger through them.
      const isRepeat = isRestarting() && (subscriber === input || isEvent(item));
      if (!isRepeat) next.call(subscriber, item);
    };
    // An operator's subscriber adds itself to the one that it feeds, before it is subscribed.
    subscriber.add = (child) => {
      if (isRestarting() && child !== subscriber && isSubscriber(Object(child))) mute(child as Subscriber<unknown>);
      add.call(subscriber, child);
    };
  };
  mute(input);
  // A `shareReplay` that we have had to complete repeats its completion too.
  const { complete } = input;
  input.complete = () => isRestarting() || complete.call(input);
}
