import type { Step } from "./protocol.js";
import type { Held } from "./store.js";

/** One subscription that `tapLog` has logged. */
export interface Tapped {
  /** The id of its first event. */
  readonly key: number;
  readonly name: string;
  readonly start: number;
  end: number | undefined;
  events: Held[];
}

const STEPS: readonly string[] = ["subscribe", "next", "error", "complete", "unsubscribe"] satisfies Step[];

export const stepOf = ({ message }: Held): Step => message.slice(message.lastIndexOf(" ") + 1) as Step;

/** Sorts the events of `tapLog` into their subscriptions. */
export class Subscriptions {
  all: Tapped[] = [];
  private readonly open = new Map<string, Tapped>();
  openCount = 0;

  add(event: Held): void {
    const { subscription, ms, lane, file = "", container = "" } = event.fields;
    if (typeof subscription !== "number" || typeof ms !== "number" || event.lacks || !STEPS.includes(stepOf(event)))
      return;
    const step = stepOf(event);
    const name = event.message.slice(0, -step.length - 1);
    // Logs of release 1 have no `lane`.
    const identity = JSON.stringify([file, container, lane ?? [event.logger, name, subscription]]);
    let tapped = step === "subscribe" ? undefined : this.open.get(identity);
    if (!tapped) {
      tapped = { key: event.id, name, start: event.time - ms, end: undefined, events: [] };
      this.all.push(tapped);
      this.open.set(identity, tapped);
      this.openCount++;
    }
    tapped.events.push(event);
    if (step === "subscribe" || step === "next") return;
    tapped.end = event.time;
    this.open.delete(identity);
    this.openCount--;
  }

  /** Lets go of the events before an id, and of the subscriptions that have no others. */
  forget(firstId: number): void {
    const isKept = ({ events }: Tapped): boolean => events.at(-1)!.id >= firstId;
    for (const [identity, tapped] of this.open) if (!isKept(tapped)) this.open.delete(identity);
    this.all = this.all.filter(isKept);
    this.openCount = this.all.filter(({ end }) => end === undefined).length;
    for (const tapped of this.all)
      if (tapped.events[0]!.id < firstId) tapped.events = tapped.events.filter(({ id }) => id >= firstId);
  }
}
