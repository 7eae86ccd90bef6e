import type { Tapped } from "./subscriptions.js";

/** A lane in its place on the page. */
export interface Placed {
  readonly tapped: Tapped;
  readonly depth: number;
  /** The lanes of its name that have the same parent, or with no parent the same site, in order. It is among them. */
  readonly peers: readonly Tapped[];
  readonly number: number;
  /** On the first lane that is drawn of a group of peers or of their sources: that group, and how many of it are left out. */
  readonly heading?: { readonly peers: readonly Tapped[]; readonly hidden: number };
}

const MAX_LANES = 150;
const MAX_DEPTH = 30;

/** How many peers are drawn: at least, at most at the top, and under a parent. */
const FEWEST_PEERS = 3;
const MOST_PEERS = 100;
const MOST_CHILD_PEERS = 20;

/** Subscriptions of one name that were made by one line of code. */
export const groupKeyOf = ({ name, site }: Tapped): string => JSON.stringify([name, site?.file, site?.line]);

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string | undefined): Map<string | undefined, T[]> {
  const groups = new Map<string | undefined, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export const byStart = (a: Tapped, b: Tapped): number => a.start - b.start || a.key - b.key;

/**
 * Puts lanes in reading order: a source before the lane that it feeds, and the subscriptions that a lane has caused under
 * it, oldest first. Of too many, it draws the newest, and open ones before ended ones.
 */
export function arrangeLanes(found: readonly Tapped[], isOpen: (tapped: Tapped) => boolean): Placed[] {
  const lanes = new Set(found.map(({ lane }) => lane));
  const children = groupBy(found.toSorted(byStart), ({ parent, lane }) =>
    parent !== lane && lanes.has(parent!) ? parent : undefined,
  );

  /** The newest of some lanes, in their order. The very newest is always among them. */
  function newest<T>(items: readonly T[], count: number, isPreferred: (item: T) => boolean): T[] {
    if (items.length <= count) return [...items];
    const others = items.slice(0, -1).reverse();
    const chosen = new Set([items.at(-1)!, ...others.filter(isPreferred), ...others]);
    const kept = new Set([...chosen].slice(0, count));
    return items.filter((item) => kept.has(item));
  }

  let room = MAX_LANES;

  /** Newer lanes are given room first, so that they are the last to be left out. */
  function placePeers(peers: readonly Tapped[], most: number, depth: number, nesting: number): Placed[][] {
    const families: Placed[][] = [];
    const chosen = newest(peers, most, isOpen);
    for (const tapped of chosen.toReversed()) {
      if (room <= 0 && families.length > 0) break;
      families.unshift(placeFamily({ tapped, depth, peers, number: peers.lastIndexOf(tapped) + 1 }, nesting));
    }
    const hidden = peers.length - families.length;
    const first = families[0]!;
    if (hidden > 0 || (nesting === 0 && peers.length > 1)) first[0] = { ...first[0]!, heading: { peers, hidden } };
    return families;
  }

  function placeFamily(own: Placed, nesting: number): Placed[] {
    room--;
    // By name alone, because the first attempt of a retry has another site than those that a timer starts.
    const groups =
      nesting < MAX_DEPTH ? [...groupBy(children.get(own.tapped.lane) ?? [], ({ name }) => name).values()] : [];
    const isSource = (peers: Tapped[]): boolean =>
      peers.length === 1 && peers[0]!.feeds && peers[0]!.start - own.tapped.start < 50;
    const place = (some: Tapped[][], depth: number): Placed[] =>
      some
        .slice(-MOST_CHILD_PEERS)
        .flatMap((peers) => (room > -MAX_LANES ? placePeers(peers, MOST_CHILD_PEERS, depth, nesting + 1) : []))
        .sort((a, b) => byStart(a[0]!.tapped, b[0]!.tapped))
        .flat();
    const caused = groups.filter((peers) => !isSource(peers));
    return [...place(groups.filter(isSource), own.depth), own, ...place(caused, own.depth + 1)];
  }

  const groups = [...groupBy(children.get(undefined) ?? [], groupKeyOf).values()];
  const byLatest = groups.toSorted((a, b) => byStart(a.at(-1)!, b.at(-1)!));
  const chosen = newest(byLatest, MAX_LANES / FEWEST_PEERS, (peers) => peers.some(isOpen));
  const most = Math.min(MOST_PEERS, Math.max(FEWEST_PEERS, Math.floor(MAX_LANES / chosen.length)));
  const placed = new Map<Tapped[], Placed[]>();
  for (const peers of chosen.toReversed()) placed.set(peers, placePeers(peers, most, 0, 0).flat());
  return groups.flatMap((peers) => placed.get(peers) ?? []);
}
