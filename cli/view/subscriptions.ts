import type { Header } from "../../sinks/view/protocol.js";
import type { Fields, Site } from "../../src/events/log-event.js";
import { isEnd, type Step, STEPS, type Tap, tapOf } from "../../src/events/tap.js";
import type { Fate } from "./protocol.js";
import { Run, type RunState } from "./runs.js";
import type { Held } from "./store.js";

/** One logged step of a subscription. */
export interface Logged {
  readonly event: Held;
  readonly step: Step;
  readonly label: string | undefined;
}

/** One subscription that `tapLog` has logged. */
export interface Tapped {
  /** The id of the first of its events that was read. */
  readonly key: number;
  readonly lane: string;
  readonly name: string;
  readonly run: Run;
  readonly parent: string | undefined;
  /** Whether its parent is downstream of it. */
  readonly feeds: boolean;
  readonly start: number;
  site: Site | undefined;
  end: Logged | undefined;
  /** In order of time. */
  steps: Logged[];
}

/** How a subscription stands, and the time up to which its lane is drawn. */
export interface Standing {
  readonly fate: Fate;
  readonly until: number;
}

/** The moment that a page looks at. A paused page sees no event from `beforeId` on. */
export interface Moment {
  readonly beforeId: number;
  readonly now: number;
  readonly hasInputEnded: boolean;
}

/** Runs that have posted and have no lane are forgotten past this many, since anybody may post. */
const MAX_IDLE_RUNS = 1000;

/** Sorts the events of `tapLog` into their subscriptions and runs, in whatever order they are read. */
export class Subscriptions {
  all: Tapped[] = [];
  private readonly byLane = new Map<string, Tapped>();
  private readonly runs = new Map<string, Run>();
  private runsSeen = 0;
  private heldBackAt = -Infinity;

  add(event: Held): void {
    if (typeof event.fields.heldBack === "number") this.heldBackAt = Math.max(this.heldBackAt, event.time);
    const tap = event.lacks ? undefined : (tapOf(event) ?? dottedTapOf(event) ?? earlierTapOf(event));
    if (!tap) return;
    const run = this.runOf(tap.run);
    const isNewLane = !this.byLane.has(tap.lane);
    if (tap.step !== "muted") this.addStep(this.tappedFor(tap, event, run), event, tap);
    run.noteEvent(tap, event.time, isNewLane);
  }

  notePost(header: Header): void {
    this.runOf(header.run).notePost(header, Date.now());
    for (const [lane, site] of header.sites) {
      const tapped = this.byLane.get(lane);
      if (tapped) tapped.site = site;
    }
  }

  find(key: number): Tapped | undefined {
    return this.all.find((tapped) => tapped.key === key);
  }

  /** Makes what tells how each subscription stands at a moment. A lane is open only if its run is alive and no end can be missing. */
  judge({ beforeId, now, hasInputEnded }: Moment): (tapped: Tapped) => Standing {
    const states = new Map<Run, RunState>();
    return ({ run, end, steps }) => {
      if (end && end.event.id < beforeId) return { fate: end.step as Fate, until: end.event.time };
      if (!states.has(run)) states.set(run, run.stateAt(Date.now(), hasInputEnded));
      const lastHeard = steps.at(-1)!.event.time;
      if (run.mayHaveMissedEnd(lastHeard, this.heldBackAt)) return { fate: "missing", until: lastHeard };
      if (states.get(run) === "alive") return { fate: "open", until: Math.max(now, Math.min(lastHeard, Date.now())) };
      return { fate: states.get(run) === "ended" ? "run ended" : "unknown", until: run.lastHeard };
    };
  }

  /** Lets go of the events before an id, and of the subscriptions and runs that have no others. */
  forget(firstId: number): void {
    for (const tapped of this.all) {
      if (tapped.key >= firstId) continue;
      tapped.steps = tapped.steps.filter(({ event }) => event.id >= firstId);
      if (tapped.steps.length > 0) continue;
      if (this.byLane.get(tapped.lane) === tapped) this.byLane.delete(tapped.lane);
      tapped.run.lanes--;
      if (!tapped.end) tapped.run.endless--;
    }
    this.all = this.all.filter(({ steps }) => steps.length > 0);
  }

  private runOf(id: string): Run {
    let run = this.runs.get(id);
    if (run) return run;
    if (++this.runsSeen % MAX_IDLE_RUNS === 0)
      for (const [other, { lanes }] of this.runs) if (lanes === 0) this.runs.delete(other);
    run = new Run(this.runsSeen);
    this.runs.set(id, run);
    return run;
  }

  private tappedFor({ lane, name, parent, feeds, step }: Tap, event: Held, run: Run): Tapped {
    const known = this.byLane.get(lane);
    // Only in a log of release 1 do two subscriptions have the same identity.
    if (known && !(step === "subscribe" && lane.startsWith("["))) return known;
    const { id: key, time, fields } = event;
    const start = time - (typeof fields.ms === "number" ? fields.ms : 0);
    const parentLane = typeof parent === "string" ? parent : undefined;
    const tapped = {
      key,
      lane,
      name,
      run,
      parent: parentLane,
      feeds: feeds === true,
      start,
      site: undefined,
      end: undefined,
      steps: [],
    };
    this.all.push(tapped);
    this.byLane.set(lane, tapped);
    run.lanes++;
    run.endless++;
    return tapped;
  }

  private addStep(tapped: Tapped, event: Held, { step, label }: Tap): void {
    const logged = { event, step: step as Step, label: typeof label === "string" ? label : undefined };
    const { steps } = tapped;
    // It belongs at the end, unless files are read out of order.
    const isEarlier = (other: Logged): boolean =>
      step !== "subscribe" && other.event.time <= event.time && (!isEnd(other.step) || isEnd(step));
    steps.splice(steps.findLastIndex(isEarlier) + 1, 0, logged);
    tapped.site ??= event.site;
    if (!isEnd(step) || tapped.end) return;
    tapped.end = logged;
    tapped.run.endless--;
  }
}

/** logfmt writes the field `tap` as `tap.step`, `tap.lane` and so on. */
function dottedTapOf({ fields, message }: Held): Tap | undefined {
  if (fields["tap.step"] === undefined) return undefined;
  const entries = Object.entries(fields).flatMap(([key, value]) =>
    key.startsWith("tap.") ? [[key.slice(4), value]] : [],
  );
  const tap: Fields = Object.fromEntries(entries);
  return tapOf({ fields: { tap: { ...tap, run: String(tap.run) } }, message });
}

/** Releases 1 and 2 have the step at the end of the message. Release 2 has a `lane` that starts with its run's id. */
function earlierTapOf({ fields, message, logger }: Held): Tap | undefined {
  const { subscription, ms, lane, file = "", container = "", pid = "" } = fields;
  if (typeof subscription !== "number" || typeof ms !== "number") return undefined;
  const step = message.slice(message.lastIndexOf(" ") + 1) as Step;
  if (!STEPS.includes(step)) return undefined;
  const name = message.slice(0, -step.length - 1);
  if (typeof lane === "string") return { step, name, lane, run: lane.split("-")[0]! };
  const run = JSON.stringify([file, container, pid]);
  return { step, name, run, lane: `${run}${JSON.stringify([logger, name, subscription])}` };
}
