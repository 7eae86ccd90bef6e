import { eventTest } from "../filter/event-test.js";
import { type Filter, KINDS } from "./protocol.js";
import { searchTest } from "./search.js";
import type { Block, Held } from "./store.js";

/** What a filter finds in one block. */
export interface Tally {
  readonly matches: readonly Held[];
  /** A switch counts what the rest of the filter lets through, so one that is off shows what it hides. */
  readonly levels: readonly number[];
  readonly loggers: Counts;
  readonly shapes: Counts;
}

export interface Counts {
  readonly all: ReadonlyMap<string, number>;
  readonly commonest: readonly string[];
}

const CANDIDATES = 40;

/** Keeps the last result for each owner, so that a live page costs only the work for new events. */
export function remembering<Owner extends object, Result>(): (owner: Owner, key: string, make: () => Result) => Result {
  const known = new WeakMap<Owner, { key: string; result: Result }>();
  return (owner, key, make) => {
    if (known.get(owner)?.key !== key) known.set(owner, { key, result: make() });
    return known.get(owner)!.result;
  };
}

const searched = remembering<Block, Held[]>();
const tallied = remembering<Block, Tally>();

/** Makes a tally of a block's events before an id. A wrong expression throws. */
export function tallier(filter: Filter, beforeId: number): (block: Block) => Tally {
  const { search, from, to, mutedLevels, mutedLoggers } = filter;
  const isFound = searchTest(search);
  const isInTime = eventTest<Held>({ since: from, until: to }, (event) => event.searchText);
  const isKindOn = KINDS.map((kind) => !mutedLevels.includes(kind));
  const muted = new Set(mutedLoggers);
  const key = JSON.stringify([search, from, to, mutedLevels, mutedLoggers]);

  function tally(events: readonly Held[]): Tally {
    const matches: Held[] = [];
    const levels = KINDS.map(() => 0);
    const [loggers, shapes] = [new Map<string, number>(), new Map<string, number>()];
    for (const event of events) {
      if (event.id >= beforeId || !isInTime(event)) continue;
      const isLoggerOn = muted.size === 0 || !muted.has(event.logger);
      if (isLoggerOn) levels[event.kind]!++;
      if (!isKindOn[event.kind]) continue;
      loggers.set(event.logger, (loggers.get(event.logger) ?? 0) + 1);
      if (!isLoggerOn) continue;
      shapes.set(event.shape, (shapes.get(event.shape) ?? 0) + 1);
      matches.push(event);
    }
    return { matches, levels, loggers: countsOf(loggers), shapes: countsOf(shapes) };
  }

  return (block) => {
    const { events, firstId } = block;
    const found = (): Held[] => searched(block, `${events.length} ${search}`, () => events.filter(isFound));
    return tallied(block, `${Math.min(events.length, beforeId - firstId)} ${key}`, () =>
      tally(search ? found() : events),
    );
  };
}

const descending = (counts: Iterable<[string, number]>): [string, number][] => [...counts].sort((a, b) => b[1] - a[1]);

const countsOf = (all: Map<string, number>): Counts => ({
  all,
  commonest: descending(all)
    .slice(0, CANDIDATES)
    .map(([name]) => name),
});

/** The commonest names of all blocks, with their exact counts. Only one that is common in some block can be among them. */
export function commonestOf(blocks: readonly Counts[], most: number): [string, number][] {
  const rough = new Map<string, number>();
  for (const { all, commonest } of blocks)
    for (const name of commonest) rough.set(name, (rough.get(name) ?? 0) + all.get(name)!);
  const exact = (name: string): number => blocks.reduce((sum, { all }) => sum + (all.get(name) ?? 0), 0);
  return descending(
    descending(rough)
      .slice(0, 2 * most)
      .map(([name]) => [name, exact(name)]),
  ).slice(0, most);
}
