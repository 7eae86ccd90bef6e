import type { Header } from "../../sinks/view/protocol.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { parseTime, timeFormatter } from "../../src/time/strftime.js";
import type { Zone } from "../../src/time/zone.js";
import { detailOf, rowOf, shown } from "./describe.js";
import { diagramOf, identityOf, marbleOf } from "./diagram-of.js";
import { familyOf, marbleTestOf } from "./marble-test.js";
import { searchForShape } from "./message-shape.js";
import { type Detail, type Fate, type Filter, KINDS, type LaneDetail, type Snapshot } from "./protocol.js";
import { searchFor } from "./search.js";
import { type Held, Store } from "./store.js";
import { Subscriptions } from "./subscriptions.js";
import { commonestOf, tallier, type Tally } from "./tally.js";
import { timelineOf } from "./timeline-of.js";

/** The part of the log that a page looks at. */
export interface Sight {
  /** The place among the matches of the first row. Without it, the last rows. */
  readonly start?: number | undefined;
  readonly count?: number | undefined;
  /** A page that is paused sees no event from this id on. */
  readonly beforeId?: number | undefined;
  /** The time at which it was paused. */
  readonly now?: number | undefined;
  /** How many marbles fit side by side on a lane. */
  readonly slots?: number | undefined;
  readonly hasInputEnded: boolean;
}

const MOST_ROWS = 500;
const MOST_LOGGERS = 30;
const MOST_MESSAGES = 12;
const MOST_VALUES = 500;

/** Holds a log's events, and answers the page's questions about them. */
export class LogIndex {
  private readonly subscriptions = new Subscriptions();
  private readonly store: Store;
  private readonly timeOf: (time: number) => string;

  constructor(
    private readonly zone: Zone,
    textOf: (event: LogEvent) => string,
  ) {
    this.store = new Store(textOf, (firstId) => this.subscriptions.forget(firstId));
    this.timeOf = timeFormatter(parseTime("%F %T.%L"), zone);
  }

  add(event: LogEvent): void {
    this.subscriptions.add(this.store.add(event));
  }

  detail(id: number): Detail | undefined {
    const event = this.store.find(id);
    return event && detailOf(event, this.timeOf);
  }

  notePost(header: Header): void {
    this.subscriptions.notePost(header);
  }

  /** A lane with all its values, or with `count` of them from the one whose id is `first`. */
  laneDetail(key: number, first: number | undefined, count = Infinity): LaneDetail | undefined {
    const tapped = this.subscriptions.find(key);
    if (!tapped) return undefined;
    const all = tapped.steps.filter(({ step }) => step === "next");
    const from = Math.max(
      0,
      all.findIndex(({ event }) => event.id === first),
    );
    const values = all.slice(from, from + count);
    return {
      ...identityOf(tapped),
      children: familyOf(tapped, this.subscriptions.all).length - 1,
      values: values.slice(0, MOST_VALUES).map((logged) => marbleOf([logged])),
      moreValues: Math.max(0, values.length - MOST_VALUES),
    };
  }

  marbleTest(key: number, withChildren: boolean): { text: string } | undefined {
    const tapped = this.subscriptions.find(key);
    return tapped && { text: marbleTestOf(withChildren ? familyOf(tapped, this.subscriptions.all) : [tapped]) };
  }

  /** A wrong expression throws a SyntaxError. */
  snapshot(filter: Filter, sight: Sight): Omit<Snapshot, "progress"> {
    const { start, count = 0, beforeId = Infinity, now = Date.now(), slots = 32, hasInputEnded } = sight;
    const { all } = this.subscriptions;
    const standingOf = this.subscriptions.judge({ beforeId, now, hasInputEnded });
    const fates = all.flatMap((tapped) => (tapped.key < beforeId ? standingOf(tapped).fate : []));
    const lanesWith = (fate: Fate): number => fates.filter((each) => each === fate).length;
    const { firstId, nextId } = this.store;
    const blocks = this.store.blocks.filter((block) => block.firstId < beforeId);
    const tallies = blocks.map(tallier(filter, beforeId));
    const matches = tallies.reduce((sum, tally) => sum + tally.matches.length, 0);
    const length = Math.min(Math.max(count, 0), MOST_ROWS);
    const first = Math.max(0, Math.min(start ?? Infinity, matches - length));
    const [earliest, latest] = this.store.spanBefore(beforeId);
    const offset = this.zone.offsetAt(filter.to ?? (Number.isFinite(latest) ? latest : Date.now()));
    const loggers = commonestOf(
      tallies.map((tally) => tally.loggers),
      MOST_LOGGERS,
    );
    const shapes = commonestOf(
      tallies.map((tally) => tally.shapes),
      MOST_MESSAGES,
    );
    return {
      firstId,
      nextId,
      offset,
      matches,
      openLanes: lanesWith("open"),
      unknownLanes: lanesWith("unknown"),
      missingLanes: lanesWith("missing"),
      start: first,
      rows: matchesFrom(tallies, first, length).map((event) => rowOf(event, this.timeOf)),
      levels: KINDS.map((_, kind) => tallies.reduce((sum, { levels }) => sum + levels[kind]!, 0)),
      loggers: loggers.map(([name, count]) => ({ name, text: shown(name), search: searchFor("logger", name), count })),
      messages: shapes.map(([name, count]) => ({
        name,
        text: shown(name.replace(/……$/, "…")),
        search: searchForShape(name),
        count,
      })),
      timeline: timelineOf(tallies, filter.from ?? earliest, filter.to ?? latest + 1, offset),
      diagram:
        filter.tab === "marbles"
          ? diagramOf(all, filter, { beforeId, standingOf, slots: Math.max(1, Math.min(slots, 100)) })
          : undefined,
    };
  }
}

function matchesFrom(tallies: readonly Tally[], start: number, count: number): Held[] {
  let passed = 0;
  return tallies.flatMap(({ matches }) => {
    const from = start - passed;
    passed += matches.length;
    return matches.slice(Math.max(from, 0), Math.max(from + count, 0));
  });
}
