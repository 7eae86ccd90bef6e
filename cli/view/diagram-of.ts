import { valueText } from "../../src/events/value-text.js";
import { shown } from "./describe.js";
import { type Diagram, type Filter, KINDS, type Lane, type Marble } from "./protocol.js";
import { searchFor, searchTest } from "./search.js";
import type { Held } from "./store.js";
import { stepOf, type Tapped } from "./subscriptions.js";

const MOST_LANES = 100;

/** Values that are closer than this part of the axis share a marble. */
const GAP = 1 / 32;

const OWN_FIELDS = new Set(["subscription", "ms", "lane", "value", "reason", "pid", "hostname"]);

/**
 * The lanes of the subscriptions that have an event which the filter finds. Each is drawn whole, so that no filter can
 * make one look open. Of too many, the open ones that are oldest come first, and then the newest of the rest.
 */
export function diagramOf(all: readonly Tapped[], filter: Filter, beforeId: number, latest: number): Diagram {
  const { search, mutedLevels, mutedLoggers, onlyOpen, from = -Infinity, to = Infinity } = filter;
  const isFound = searchTest(search);
  const isShown = (event: Held): boolean =>
    !mutedLevels.includes(KINDS[event.kind]!) && !mutedLoggers.includes(event.logger) && isFound(event);
  const endOf = ({ end, events }: Tapped): number | undefined => (events.at(-1)!.id < beforeId ? end : undefined);
  const isOpen = (tapped: Tapped): boolean => endOf(tapped) === undefined;
  const found = all.filter(
    (tapped) =>
      tapped.events[0]!.id < beforeId &&
      tapped.start < to &&
      (isOpen(tapped) || (!onlyOpen && tapped.end! >= from)) &&
      tapped.events.some(isShown),
  );
  const chosen = [...found.filter(isOpen), ...found.filter((each) => !isOpen(each)).reverse()].slice(0, MOST_LANES);
  const left = filter.from ?? Math.min(...chosen.map(({ start }) => start), latest);
  const right = Math.max(filter.to ?? Math.max(...chosen.map((each) => endOf(each) ?? latest)), left + 1);

  function laneOf(tapped: Tapped): Lane {
    const { key, name, start, events } = tapped;
    const { fields } = events[0]!;
    const notes = Object.entries(fields).filter(([field]) => !OWN_FIELDS.has(field));
    const inSight = events.filter(({ id, time }) => id < beforeId && time >= left && time <= right);
    return {
      key,
      name: shown(name),
      note: shown(notes.map(([field, value]) => `${field}=${valueText(value)}`).join(" ")),
      search: typeof fields.lane === "string" ? searchFor("lane", fields.lane) : undefined,
      start,
      end: endOf(tapped),
      lastStep: stepOf(events.at(-1)!),
      marbles: marblesOf(inSight, (right - left) * GAP),
    };
  }
  return { from: left, to: right, latest, total: found.length, lanes: chosen.map(laneOf) };
}

function marblesOf(events: readonly Held[], gap: number): Marble[] {
  const groups: { readonly first: Held; count: number }[] = [];
  let values: (typeof groups)[number] | undefined;
  for (const event of events) {
    const isValue = event.message.endsWith(" next");
    if (isValue && values && event.time - values.first.time < gap) values.count++;
    else groups.push({ first: event, count: 1 });
    if (isValue) values = groups.at(-1);
  }
  return groups.map(({ first, count }) => {
    const { id, time, fields, error } = first;
    const value = stepOf(first) === "next" ? fields.value : (error ?? fields.reason ?? "");
    return { id, time, step: stepOf(first), text: shown(valueText(value), 100), count };
  });
}
