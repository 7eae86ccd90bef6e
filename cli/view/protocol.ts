// What the page and its server say to each other.
import type { Step } from "../../src/events/tap.js";

/** From the most severe down. `none` is for events whose line had no level. */
export const KINDS = ["fatal", "error", "warn", "info", "debug", "trace", "none"] as const;
export type Kind = (typeof KINDS)[number];

/** What the page's address holds. */
export interface Filter {
  readonly search: string;
  readonly mutedLevels: readonly string[];
  readonly mutedLoggers: readonly string[];
  readonly from: number | undefined;
  readonly to: number | undefined;
  readonly tab: "events" | "marbles";
  /** Whether only the subscriptions that are still open have a lane. */
  readonly onlyOpen: boolean;
  /** The key of the only name and site whose subscriptions have a lane. */
  readonly group: string | undefined;
}

export function numberIn(parameters: URLSearchParams, name: string): number | undefined {
  const number = Number(parameters.get(name) || NaN);
  return Math.abs(number) < 8e15 ? number : undefined;
}

export const filterIn = (parameters: URLSearchParams): Filter => ({
  search: parameters.get("q") ?? "",
  mutedLevels: parameters.getAll("no-level"),
  mutedLoggers: parameters.getAll("no-logger"),
  from: numberIn(parameters, "from"),
  to: numberIn(parameters, "to"),
  tab: parameters.get("tab") === "marbles" ? "marbles" : "events",
  onlyOpen: parameters.has("open"),
  group: parameters.get("group") ?? undefined,
});

export function parametersOf(filter: Filter, more: Record<string, number | undefined> = {}): URLSearchParams {
  const { search, mutedLevels, mutedLoggers, from, to, tab, onlyOpen, group } = filter;
  const entries = [
    ["q", search || undefined],
    ...mutedLevels.map((level) => ["no-level", level]),
    ...mutedLoggers.map((logger) => ["no-logger", logger]),
    ...Object.entries({
      from,
      to,
      tab: tab === "events" ? undefined : tab,
      open: onlyOpen ? 1 : undefined,
      group,
      ...more,
    }),
  ];
  return new URLSearchParams(entries.filter(([, value]) => value !== undefined).map((entry) => entry.map(String)));
}

/** A value, with the expression that finds its like, if there is one. */
export interface Pair {
  readonly name: string;
  readonly text: string;
  readonly search?: string | undefined;
}

export interface Row {
  readonly id: number;
  /** `2026-03-01 09:30:00.123`, or empty if the line had no time. */
  readonly time: string;
  readonly kind: Kind;
  readonly logger: Pair;
  readonly message: string;
  readonly error: string | undefined;
  readonly pairs: readonly Pair[];
}

export interface ErrorPart {
  /** Such as "Caused by". */
  readonly role: string;
  readonly headline: string;
  readonly pairs: readonly Pair[];
  readonly frames: readonly string[];
}

export interface Detail extends Row {
  readonly errors: readonly ErrorPart[];
  /** A tapped value that is an object or an array, laid out whole. */
  readonly value: string | undefined;
}

export interface Marble {
  /** Its event's, or that of the first of its values. */
  readonly id: number;
  readonly time: number;
  readonly step: Step;
  readonly text: string;
  /** How many values lie too close together to be drawn apart. */
  readonly count: number;
  /** Whether the search has found it. */
  readonly isMatch: boolean;
}

/**
 * How a subscription has ended, or else: `"open"` while its run is alive, `"run ended"`, `"unknown"` if nothing tells
 * whether its run is alive, and `"missing"` if its end may have gone unlogged.
 */
export type Fate = "complete" | "error" | "unsubscribe" | "open" | "run ended" | "unknown" | "missing";

/** The open subscriptions of one name and site. */
export interface OpenGroup {
  readonly key: string;
  readonly name: string;
  readonly site: string;
  readonly open: number;
}

/** Stands above the first of several lanes of one name and site. */
export interface Heading extends OpenGroup {
  readonly total: number;
  readonly hidden: number;
}

export interface Lane {
  readonly key: number;
  readonly name: string;
  /** The code that has subscribed, as `file:line`, or empty. */
  readonly site: string;
  readonly run: string;
  /** The user's fields, which tell it from others of its name. */
  readonly note: string;
  /** How far it is indented under its parent. */
  readonly depth: number;
  /** Its place among the lanes of its name, site and parent, if there are several. */
  readonly number: number | undefined;
  /** Whether it is a source of its parent. */
  readonly feeds: boolean;
  readonly heading: Heading | undefined;
  readonly start: number;
  /** Absent while it is open. */
  readonly end: number | undefined;
  /** Where its line stops. */
  readonly until: number;
  readonly fate: Fate;
  readonly marbles: readonly Marble[];
}

export interface LaneDetail extends Pick<Lane, "key" | "name" | "site" | "run" | "note"> {
  /** How many lanes it has caused, at any depth. */
  readonly children: number;
  readonly values: readonly Marble[];
  readonly moreValues: number;
}

export interface Diagram {
  readonly from: number;
  readonly to: number;
  /** How many lanes the filter lets through, of which only some may be here. */
  readonly total: number;
  /** The largest first. */
  readonly openGroups: readonly OpenGroup[];
  readonly lanes: readonly Lane[];
}

export interface Timeline {
  readonly from: number;
  readonly step: number;
  /** For each step, a count for each of the KINDS. */
  readonly bars: readonly (readonly number[])[];
}

export interface Count extends Pair {
  readonly count: number;
}

export interface Progress {
  readonly name: string;
  readonly state: "loading" | "live" | "ended";
  readonly bytes: number;
  /** Zero if it is not known. */
  readonly expectedBytes: number;
  /** Whether the command's own filters keep events from the page. */
  readonly isFiltered: boolean;
  readonly problems: readonly string[];
}

/** All that the page shows at one moment. */
export interface Snapshot {
  readonly progress: Progress;
  /** Events are numbered from 0 as they are read. Those from `firstId` up to `nextId` are held. */
  readonly firstId: number;
  readonly nextId: number;
  /** What to add to a time to have the wall time of the command's zone. */
  readonly offset: number;
  readonly openLanes: number;
  /** Lanes with no end that are not known to be open: their run may have ended, or their end may be missing. */
  readonly unknownLanes: number;
  readonly missingLanes: number;
  readonly matches: number;
  /** The place among the matches of the first of `rows`. */
  readonly start: number;
  readonly rows: readonly Row[];
  /** A count for each of the KINDS, whether it is muted or not. */
  readonly levels: readonly number[];
  readonly loggers: readonly Count[];
  readonly messages: readonly Count[];
  readonly timeline: Timeline | undefined;
  readonly diagram: Diagram | undefined;
}
