import fs from "node:fs";
import { FATAL, RANKS, TRACE } from "../../src/events/level.js";
import type { DropPolicy } from "../../src/queue/bounds.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { realNow } from "../../src/runtime/real-timers.js";
import { compact, EVERY_LEVEL } from "./compact.js";
import type { Disk } from "./own-run.js";
import type { Segment } from "./segment.js";
import type { SpoolRun } from "./spool-run.js";

/** A file is not rewritten to gain less than this share of it. */
const LEAST_GAIN = 1 / 64;

/** How many milliseconds one call may spend on finding out what the files of earlier runs hold. */
const COUNTING_TIME = 5;

type Candidate = readonly [run: SpoolRun, segment: Segment];

/** Drops events from a full spool, a segment at a time and from the oldest, as its `overflow` says. */
export class Overflow {
  /**
   * With `drop-least-severe`, the level that is being dropped. Less severe events are not written at all, since they
   * would only be the next to go, at the cost of rewriting a file for each few of them.
   */
  floor = TRACE;

  constructor(
    private readonly policy: DropPolicy,
    private readonly disk: Disk,
  ) {}

  /** Frees some room for an event of a level. With `alsoInMemory`, it drops what waits for the disk too. Returns false if it cannot. */
  dropSome(runs: readonly SpoolRun[], level: number, { alsoInMemory = false } = {}): boolean {
    const candidates = candidatesIn(runs, alsoInMemory);
    for (const [run, segment] of candidates()) {
      if (segment.size === 0 || run.isUnderWay(segment)) continue;
      if (!segment.isRead) break;
      // This one has been sent, and only not been cleared away yet.
      run.drop(segment, segment.position.serial);
      return true;
    }
    if (this.policy === "drop-newest") return false;
    if (this.policy === "drop-least-severe") return this.dropLeastSevere(candidates, level);
    for (const candidate of candidates())
      if (gainOf(candidate[1], EVERY_LEVEL) > 0) return this.drop(candidate, EVERY_LEVEL);
    return false;
  }

  private dropLeastSevere(candidates: () => Iterable<Candidate>, level: number): boolean {
    const isAllCounted = countLevels(candidates());
    for (const rank of RANKS.slice(0, level + 1)) {
      for (const candidate of candidates()) {
        const [, segment] = candidate;
        if (!segment.levelBytes || gainOf(segment, rank) <= segment.size * LEAST_GAIN) continue;
        // If the only such events are in the file that is being written, this is the last of them.
        const isLast = segment.descriptor !== undefined && rank < level;
        if (isAllCounted) this.floor = Math.max(this.floor, isLast ? rank + 1 : rank);
        return this.drop(candidate, rank);
      }
    }
    if (isAllCounted) this.floor = Math.max(this.floor, Math.min(level + 1, FATAL));
    return false;
  }

  private drop([run, segment]: Candidate, level: number): boolean {
    run.faults.attempt(() => compact(run, segment, level, this.disk.segmentSize));
    // A file that could not be read or rewritten must not be tried again and again.
    segment.levelBytes = RANKS.map((rank) => (rank > level ? (segment.levelBytes?.[rank] ?? 0) : 0));
    return true;
  }
}

function candidatesIn(runs: readonly SpoolRun[], alsoInMemory: boolean): () => Iterable<Candidate> {
  return function* () {
    for (const run of runs) {
      if (run.isClosed) continue;
      for (const segment of run.segments) if (segment.isSaved || alsoInMemory) yield [run, segment];
    }
  };
}

/** The bytes that dropping the events up to a level would free, at most. */
function gainOf({ levelBytes, size }: Segment, level: number): number {
  if (!levelBytes) return size;
  let gain = 0;
  for (let rank = TRACE; rank <= level; rank++) gain += levelBytes[rank]!;
  return gain;
}

/** Counts the levels in the files that other processes wrote, from the oldest. Returns false if the time ran out first. */
function countLevels(candidates: Iterable<Candidate>): boolean {
  const deadline = realNow() + COUNTING_TIME;
  for (const [, segment] of candidates) {
    if (segment.levelBytes) continue;
    if (realNow() > deadline) return false;
    segment.countLevels(ifAllowed(() => fs.readFileSync(segment.place)) ?? Buffer.alloc(0));
  }
  return true;
}
