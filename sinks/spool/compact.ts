import fs from "node:fs";
import { FATAL, LEVELS } from "../../src/events/level.js";
import { ByteBuffer } from "../../src/formats/byte-buffer.js";
import { isOutOfSpace } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { writeFully } from "../bytes/write-fully.js";
import { removeFromSpool, renameInSpool, undoSpoolWrite } from "../file/custody.js";
import { GAP, type SpoolRecord, writeGap } from "./record.js";
import type { Segment } from "./segment.js";
import type { SpoolRun } from "./spool-run.js";

export const EVERY_LEVEL = FATAL;

/**
 * Takes the events up to a level out of a segment, and counts them. Those that are under way stay. What is left joins
 * the segment before it if both fit `largest` bytes, so that the spool does not fall apart into ever smaller files.
 */
export function compact(run: SpoolRun, segment: Segment, level: number, largest: number): void {
  const { end } = segment;
  const isUnderWay = run.isUnderWay(segment);
  const isAllToGo = level === EVERY_LEVEL || segment.levelBytes?.slice(level + 1).every((bytes) => bytes === 0);
  if (isAllToGo && end !== undefined && segment.gapCount === 0 && !isUnderWay) {
    run.lose(run.countIn((each) => each === segment, run.taken));
    return run.drop(segment, end);
  }

  const copy = new Copy(segment, run.seed);
  if (isUnderWay)
    segment.scan(0, run.seed, (record) => {
      if (record.serial >= run.cursor && record.serial < run.taken && record.level !== GAP) copy.keep(record);
      return record.next < run.taken;
    });
  const position = { offset: copy.out.length, serial: copy.next };
  const levelBytes = LEVELS.map(() => 0);
  let dropped = 0;
  const reached = run.walk(segment, (record) => {
    if (record.level <= level) dropped++;
    else levelBytes[record.level]! += copy.keep(record);
    return true;
  });
  if (reached.offset < segment.size) return;

  segment.levelBytes = levelBytes;
  if (copy.kept === 0) {
    run.lose(dropped);
    return run.drop(segment, reached.serial);
  }
  if (dropped === 0 && copy.out.length >= segment.size) return;
  copy.skipTo(reached.serial);
  const bytes = copy.out.bytes.subarray(0, copy.out.length);
  const gapCount = reached.serial - segment.first - copy.kept;
  const previous = run.segments[run.segments.indexOf(segment) - 1];
  const hole = previous && !isUnderWay ? holeBetween(run, previous, segment) : undefined;
  const joined = hole && Buffer.concat([hole, bytes]);
  if (previous && joined && previous.size + joined.length <= largest && appendTo(previous, joined)) {
    run.resize(previous, previous.size + joined.length);
    previous.gapCount += segment.first - previous.end! + gapCount;
    previous.end = reached.serial;
    previous.levelBytes = previous.levelBytes?.map((each, rank) => each + levelBytes[rank]!);
    run.remove(segment);
  } else {
    replace(segment, bytes);
    run.resize(segment, bytes.length);
    Object.assign(segment, { position, gapCount, end: reached.serial });
  }
  run.lose(dropped);
}

/** Some of a segment's records, with a gap record for each stretch that is left out, so that none passes for damage. */
class Copy {
  readonly out: ByteBuffer;
  next: number;
  kept = 0;

  constructor(
    { first, size }: Segment,
    private readonly seed: number,
  ) {
    this.out = new ByteBuffer(size);
    this.next = first;
  }

  /** Returns the record's size. */
  keep({ serial, next, bytes, start, end }: SpoolRecord): number {
    this.skipTo(serial);
    this.out.reserve(end - start);
    this.out.length += bytes.copy(this.out.bytes, this.out.length, start, end);
    this.next = next;
    this.kept++;
    return end - start;
  }

  skipTo(serial: number): void {
    if (serial > this.next) writeGap(this.out, this.next, serial - this.next, this.seed);
    this.next = serial;
  }
}

/** The gap record that has to stand between two segments if they are joined, or `undefined` if they may not be. */
function holeBetween({ notes, seed }: SpoolRun, previous: Segment, segment: Segment): Uint8Array | undefined {
  const { end } = previous;
  if (end === undefined || end > segment.first || !previous.isSaved || !segment.isSaved) return undefined;
  if (end === segment.first) return new Uint8Array();
  // Events that are missing without having been counted must still be found missing.
  if ((notes.counted ?? 0) < segment.first) return undefined;
  const out = new ByteBuffer(64);
  writeGap(out, end, segment.first - end, seed);
  return out.bytes.subarray(0, out.length);
}

/** If the process is killed before the records' old file is deleted, the reader passes over their second copies. */
function appendTo({ place, size }: Segment, bytes: Uint8Array): boolean {
  const descriptor = ifAllowed(() => fs.openSync(place, "r+"));
  if (descriptor === undefined) return false;
  const shortfall = writeFully(descriptor, bytes, { at: size });
  if (shortfall) undoSpoolWrite(descriptor, size);
  fs.closeSync(descriptor);
  return !shortfall;
}

function replace(segment: Segment, bytes: Uint8Array): void {
  const { place } = segment;
  if (typeof place !== "string") {
    segment.place = Buffer.from(bytes);
    return;
  }
  const draft = place.replace(/spool$/, "thinned");
  segment.finish();
  try {
    fs.writeFileSync(draft, bytes, { mode: 0o600 });
    renameInSpool(draft, place);
  } catch (error) {
    ifAllowed(() => removeFromSpool(draft));
    if (!isOutOfSpace(error)) throw error;
    // A full disk has no room for a copy, so the file is rewritten in place. A kill meanwhile costs its events, which are counted.
    fs.writeFileSync(place, bytes, { mode: 0o600 });
  }
}
