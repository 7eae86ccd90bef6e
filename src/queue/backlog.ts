import { LEVELS } from "../events/level.js";
import { severityOf } from "../events/measure.js";
import { Ring } from "../events/ring.js";
import { type Bounds, isWithin } from "./bounds.js";

export interface Entry {
  readonly item: unknown;
  /** How many events it stands for. An array is kept or dropped whole. */
  readonly count: number;
  readonly bytes: number;
  /** Its position among all the entries that the queue has been given. */
  readonly order: number;
}

/** What an entry itself is taken to cost, in bytes. */
export const ENTRY_SIZE = 160;

/** What waits in a queue, within its bounds. */
export class Backlog<E extends Entry> {
  /** How many entries wait, how much of the capacity they use, and their items' bytes. */
  size = 0;
  count = 0;
  bytes = 0;
  /** With `drop-least-severe` there is a ring for each level, so that the least severe entry is found without a search. */
  private readonly rings: Ring<E>[];

  constructor(private readonly bounds: Bounds) {
    this.rings = Array.from({ length: bounds.overflow === "drop-least-severe" ? LEVELS.length : 1 }, () => new Ring());
  }

  hasRoomFor(entry: E): boolean {
    return isWithin(
      this.bounds,
      this.count + capacityUsedBy(entry),
      this.bytes + entry.bytes + (this.size + 1) * ENTRY_SIZE,
    );
  }

  /** Adds an entry, and returns the entries that were dropped to stay within the bounds. The new one may be among them. */
  push(entry: E): E[] | undefined {
    const tooLarge = !isWithin(this.bounds, capacityUsedBy(entry), entry.bytes + ENTRY_SIZE);
    if (tooLarge || (this.bounds.overflow === "drop-newest" && !this.hasRoomFor(entry))) return [entry];
    this.rings[this.rings.length > 1 ? severityOf(entry.item) : 0]!.push(entry);
    this.updateTotals(entry, 1);
    let dropped: E[] | undefined;
    while (!isWithin(this.bounds, this.count, this.bytes + this.size * ENTRY_SIZE)) {
      const victim = this.updateTotals(this.rings.find(({ size }) => size > 0)!.shift()!, -1);
      if (dropped) dropped.push(victim);
      else dropped = [victim];
    }
    return dropped;
  }

  /** The oldest entry. */
  first(): E | undefined {
    return this.oldestRing().first();
  }

  last(): E | undefined {
    const lasts = this.rings.flatMap((ring) => ring.last() ?? []);
    return lasts.sort((a, b) => b.order - a.order)[0];
  }

  /** Takes out the entry of an item, if it still waits. It takes time linear in the backlog. */
  remove(item: unknown): E | undefined {
    let found: E | undefined;
    for (const ring of this.rings) {
      for (const entry of ring.drain()) {
        if (entry.item === item) found = this.updateTotals(entry, -1);
        else ring.push(entry);
      }
    }
    return found;
  }

  /** Takes the oldest entry. There must be one. */
  shift(): E {
    return this.updateTotals(this.oldestRing().shift()!, -1);
  }

  /** Takes all the entries out. */
  clear(): E[] {
    this.size = this.count = this.bytes = 0;
    return this.rings.flatMap((ring) => ring.drain());
  }

  private oldestRing(): Ring<E> {
    if (this.rings.length === 1) return this.rings[0]!;
    return this.rings.reduce((oldest, ring) => (firstOrderOf(ring) < firstOrderOf(oldest) ? ring : oldest));
  }

  private updateTotals(entry: E, sign: 1 | -1): E {
    this.size += sign;
    this.count += sign * capacityUsedBy(entry);
    this.bytes += sign * entry.bytes;
    return entry;
  }
}

const firstOrderOf = (ring: Ring<Entry>): number => ring.first()?.order ?? Infinity;

/** An empty array counts as one, or any number of them could wait. */
const capacityUsedBy = ({ count }: Entry): number => count || 1;
