import { isFields } from "../../src/events/fields.js";
import type { Site, Value } from "../../src/events/log-event.js";
import { valueText } from "../../src/events/value-text.js";
import { arrangeLanes, groupBy, groupKeyOf, type Placed } from "./arrange-lanes.js";
import { shown } from "./describe.js";
import { type Diagram, type Filter, KINDS, type Lane, type Marble, type OpenGroup } from "./protocol.js";
import { searchTest } from "./search.js";
import type { Logged, Standing, Tapped } from "./subscriptions.js";

const MOST_OPEN_GROUPS = 50;

/** The axis goes on for this part of its length after the last marble, to leave room for that marble's label. */
const MARGIN = 0.1;

const OWN_FIELDS = /^(subscription|ms|value|reason|pid|hostname|tap(\..*)?)$/;

export interface DiagramSight {
  readonly beforeId: number;
  /** How many marbles fit side by side on a lane. */
  readonly slots: number;
  readonly standingOf: (tapped: Tapped) => Standing;
}

/** The lanes of the subscriptions that have an event which the filter finds. Each is drawn whole, so that no filter can make one look open. */
export function diagramOf(
  all: readonly Tapped[],
  filter: Filter,
  { beforeId, slots, standingOf }: DiagramSight,
): Diagram {
  const { search, mutedLevels, mutedLoggers, onlyOpen, group, from = -Infinity, to = Infinity } = filter;
  const isFound = searchTest(search);
  const isShown = ({ event }: Logged): boolean =>
    !mutedLevels.includes(KINDS[event.kind]!) && !mutedLoggers.includes(event.logger) && isFound(event);
  const isOpen = (tapped: Tapped): boolean => standingOf(tapped).fate === "open";
  const found = all.filter(
    (tapped) =>
      tapped.key < beforeId &&
      tapped.start < to &&
      (!onlyOpen || isOpen(tapped)) &&
      (from === -Infinity || standingOf(tapped).until >= from) &&
      (group === undefined || groupKeyOf(tapped) === group) &&
      tapped.steps.some(isShown),
  );
  const placed = arrangeLanes(found, isOpen);
  const left = filter.from ?? Math.min(...placed.map(({ tapped }) => tapped.start), Date.now());
  const last = Math.max(...placed.map(({ tapped }) => standingOf(tapped).until), left + 1);
  const right = Math.max(filter.to ?? last + (last - left) * MARGIN, left + 1);

  function laneOf({ tapped, depth, peers, number, heading }: Placed): Lane {
    const inSight = tapped.steps.filter(
      ({ event }) => event.id < beforeId && event.time >= left && event.time <= right,
    );
    const { fate, until } = standingOf(tapped);
    const isMatch = ({ event }: Logged): boolean => search !== "" && isFound(event);
    return {
      ...identityOf(tapped),
      depth,
      number: peers.length > 1 ? number : undefined,
      feeds: tapped.feeds,
      heading: heading && {
        ...groupOf(heading.peers),
        total: heading.peers.length,
        open: heading.peers.filter(isOpen).length,
        hidden: heading.hidden,
      },
      start: tapped.start,
      end: fate === "open" ? undefined : until,
      until,
      fate,
      marbles: clustersOf(inSight, (right - left) / slots).map((steps) => marbleOf(steps, steps.some(isMatch))),
    };
  }

  const openGroups = [...groupBy(found.filter(isOpen), groupKeyOf).values()].sort((a, b) => b.length - a.length);
  return {
    from: left,
    to: right,
    total: found.length,
    openGroups: openGroups.slice(0, MOST_OPEN_GROUPS).map((lanes) => ({ ...groupOf(lanes), open: lanes.length })),
    lanes: placed.map(laneOf),
  };
}

export function identityOf({
  key,
  name,
  site,
  run,
  steps,
  lane,
}: Tapped): Pick<Lane, "key" | "name" | "site" | "run" | "note"> {
  const isUsers = ([field, value]: [string, Value]): boolean => !OWN_FIELDS.test(field) && value !== lane;
  const notes = Object.entries(steps[0]!.event.fields).filter(isUsers);
  const note = shown(notes.map(([field, value]) => `${field}=${valueText(value)}`).join(" "));
  return { key, name: shown(name), site: siteText(site), run: shown(run.name), note };
}

function groupOf([first]: readonly Tapped[]): Omit<OpenGroup, "open"> {
  return { key: groupKeyOf(first!), name: shown(first!.name), site: siteText(first!.site) };
}

const siteText = (site: Site | undefined): string => (site ? shown(`${site.file}:${site.line}`, 1000) : "");

/** Values that lie closer together than `gap` share a marble. */
function clustersOf(steps: readonly Logged[], gap: number): Logged[][] {
  const clusters: Logged[][] = [];
  for (const logged of steps) {
    const last = clusters.at(-1);
    const joins = logged.step === "next" && last?.[0]!.step === "next" && logged.event.time - last[0]!.event.time < gap;
    if (joins) last.push(logged);
    else clusters.push([logged]);
  }
  return clusters;
}

export function marbleOf(steps: readonly Logged[], isMatch = false): Marble {
  const { event, step, label } = steps[0]!;
  const { id, time, fields, error } = event;
  const text = step === "next" ? (label ?? labelOf(fields.value)) : valueText(error ?? fields.reason ?? "");
  return { id, time, step, text: shown(text, 100), count: steps.length, isMatch };
}

/** An action or a DOM event is known by its `type`. */
function labelOf(value: Value): string {
  if (isFields(value) && typeof value.type === "string") return value.type;
  return value === "" ? '""' : valueText(value);
}
