import type { LogEvent } from "../../src/events/log-event.js";

/** The events of one key that wait for the verdict. */
export interface Group {
  readonly key: unknown;
  readonly events: LogEvent[];
  readonly openedAt: number;
  bytes: number;
  older: Group | undefined;
  newer: Group | undefined;
}

/** The open groups by key and by age. They are linked, because finding the first entry of a Map gets slow after many deletions. */
export class OpenGroups {
  oldest: Group | undefined;
  bytes = 0;
  private newest: Group | undefined;
  private readonly byKey = new Map<unknown, Group>();

  get size(): number {
    return this.byKey.size;
  }

  get(key: unknown): Group | undefined {
    return this.byKey.get(key);
  }

  open(key: unknown, now: number): Group {
    const group: Group = { key, events: [], openedAt: now, bytes: 0, older: this.newest, newer: undefined };
    if (this.newest) this.newest.newer = group;
    this.oldest ??= group;
    this.newest = group;
    this.byKey.set(key, group);
    return group;
  }

  add(group: Group, event: LogEvent, bytes: number): void {
    group.events.push(event);
    group.bytes += bytes;
    this.bytes += bytes;
  }

  remove({ key, older, newer, bytes }: Group): void {
    if (older) older.newer = newer;
    else this.oldest = newer;
    if (newer) newer.older = older;
    else this.newest = older;
    this.byKey.delete(key);
    this.bytes -= bytes;
  }
}

/** The keys of the groups that have ended early. It remembers at least the latest `capacity` of them, and at most twice that. */
export class RecentKeys {
  private newer = new Set<unknown>();
  private older = new Set<unknown>();
  private characters = 0;

  constructor(
    private readonly capacity: number,
    private readonly maxCharacters: number,
  ) {}

  has(key: unknown): boolean {
    return this.newer.has(key) || this.older.has(key);
  }

  add(key: unknown): void {
    if (this.newer.size >= this.capacity || this.characters > this.maxCharacters) {
      this.older = this.newer;
      this.newer = new Set();
      this.characters = 0;
    }
    this.newer.add(key);
    if (typeof key === "string") this.characters += key.length;
  }

  delete(key: unknown): void {
    this.newer.delete(key);
    this.older.delete(key);
  }
}
