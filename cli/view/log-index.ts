import type { LogEvent } from "../../src/events/log-event.js";
import { parseTime, timeFormatter } from "../../src/time/strftime.js";
import type { Zone } from "../../src/time/zone.js";
import { detailOf, rowOf, shown } from "./describe.js";
import { diagramOf } from "./diagram-of.js";
import { searchForShape } from "./message-shape.js";
import { type Detail, type Filter, KINDS, type Snapshot } from "./protocol.js";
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
}

const MOST_ROWS = 500;
const MOST_LOGGERS = 30;
const MOST_MESSAGES = 12;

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

  /** A wrong expression throws a SyntaxError. */
  snapshot(filter: Filter, { start, count = 0, beforeId = Infinity }: Sight): Omit<Snapshot, "progress"> {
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
      openLanes: this.subscriptions.openCount,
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
      diagram: filter.tab === "marbles" ? diagramOf(this.subscriptions.all, filter, beforeId, latest) : undefined,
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
