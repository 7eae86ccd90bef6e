import fs from "node:fs";
import type { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { type Bounds, isWithin } from "../../src/queue/bounds.js";
import { isOutOfSpace } from "../../src/runtime/error-code.js";
import type { Chunk } from "../bytes/chunk.js";
import { writeFully } from "../bytes/write-fully.js";
import { undoSpoolWrite } from "../file/custody.js";
import { Claim } from "./claim.js";
import { pathOf, type RunName, segmentEnding } from "./names.js";
import { stamp } from "./record.js";
import { Segment } from "./segment.js";
import { SpoolRun } from "./spool-run.js";

/** Where and how a sink writes its run. */
export interface Disk extends Bounds {
  readonly folder: string;
  /** It shrinks if the disk proves smaller than `maxSize`. */
  segmentSize: number;
  /** Whether the last write failed for lack of space. */
  isFull: boolean;
  /** Apart from the receiver's faults, whose end says nothing about the disk. */
  readonly faults: FaultReporter;
}

/** What a segment in memory is taken to cost beside its bytes, and how large it gets. */
const SEGMENT_COST = 300;
const LARGEST_IN_MEMORY = 64 * 1024;

/** A file takes a whole block of the disk, however small it is. */
const BLOCK_SIZE = 4096;

const isUnsaved = ({ isSaved }: Segment): boolean => !isSaved;

/** The run that this sink writes. What the disk will not take waits in memory, behind the rest. */
export class OwnRun extends SpoolRun {
  /** How many bytes it has saved in all. */
  written = 0;
  private areNotesSaved = false;

  constructor(
    name: RunName,
    note: string | undefined,
    faults: FaultReporter,
    private readonly disk: Disk,
  ) {
    super(name, { note }, faults);
  }

  /** Whether any event waits for the disk. */
  get isBehind(): boolean {
    return this.segments.at(-1)?.isSaved === false;
  }

  /** The bytes that the disk has to take next. */
  get nextToSave(): number {
    return this.segments.find(isUnsaved)?.size ?? 0;
  }

  /** Makes the folder and the claim, if that is still to be done. It throws if the disk refuses. */
  open(): void {
    const { folder } = this.disk;
    if (!this.claim) fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.claim ??= Claim.create(folder, this.name);
    if (this.areNotesSaved) return;
    this.claim.writeCursor(this.cursor);
    this.claim.writeNotes(this.notes);
    this.areNotesSaved = true;
  }

  noteNeighbours(destinations: readonly string[]): void {
    const { beside = [] } = this.notes;
    const all = [...new Set([...beside, ...destinations])];
    if (all.length > beside.length) this.saveNotes({ beside: all });
  }

  /**
   * Numbers some records and adds them. If neither the disk nor memory has room, it calls `makeRoom` for as long as that
   * returns true. Returns how many records had to be dropped.
   */
  append(chunk: Chunk, makeRoom: () => boolean): number {
    stamp(chunk, this.end, this.seed);
    for (;;) {
      if (!this.isBehind && this.save(chunk.bytes, this.end, this.end + chunk.count)) break;
      const fitting = this.countFittingMemory(chunk);
      if (fitting < chunk.count && makeRoom()) continue;
      this.keepInMemory(chunk.slice(0, fitting));
      return chunk.count - fitting;
    }
    this.end += chunk.count;
    this.waiting += chunk.count;
    return 0;
  }

  /** Tries the disk again, if anything waits for it. */
  saveRest(): void {
    for (const segment of this.segments.filter(isUnsaved)) {
      const { place, first, end, gapCount } = segment;
      const saved = this.save(place as Buffer, first, end!);
      if (!saved) return;
      saved.gapCount += gapCount;
      this.remove(segment);
    }
  }

  private countFittingMemory({ ends }: Chunk): number {
    const count = this.countIn(isUnsaved, this.taken);
    const size = this.segments.filter(isUnsaved).reduce((sum, each) => sum + each.size + SEGMENT_COST, 0);
    return ends.filter((end, index) => isWithin(this.disk, count + index + 1, size + end)).length;
  }

  private keepInMemory(chunk: Chunk): void {
    const largest = Math.min(this.disk.segmentSize, LARGEST_IN_MEMORY);
    for (const { bytes, count } of chunk.split(largest)) {
      let segment = this.segments.at(-1);
      // Single lines are joined, so that they do not each take a request.
      if (segment?.isSaved !== false || segment.end !== this.end || segment.size + bytes.length > largest) {
        segment = new Segment(Buffer.alloc(0), this.end, 0, this.end);
        this.segments.push(segment);
      }
      segment.place = Buffer.concat([segment.place as Buffer, bytes]);
      this.end += count;
      this.waiting += count;
      this.grow(segment, bytes, this.end);
    }
  }

  /** Returns the segment that has taken the records, or nothing if the disk has refused them. */
  private save(bytes: Uint8Array, first: number, end: number): Segment | undefined {
    const { disk } = this;
    try {
      this.open();
      const segment = this.segmentFor(first, bytes.length);
      const shortfall = writeFully(segment.descriptor!, bytes, { at: segment.size });
      if (shortfall) {
        undoSpoolWrite(segment.descriptor!, segment.size);
        throw shortfall.error;
      }
      // Somebody has deleted the file. What it had is counted when it is to be read.
      if (segment.size > 0 && fs.fstatSync(segment.descriptor!).nlink === 0) {
        segment.finish();
        return this.save(bytes, first, end);
      }
      this.grow(segment, bytes, end);
      this.written += bytes.length;
      disk.isFull = false;
      disk.faults.succeeded();
      return segment;
    } catch (error) {
      const isFull = isOutOfSpace(error);
      // Events are dropped a file at a time, so a file must stay a small part of what the disk takes.
      if (isFull && !disk.isFull && this.size > BLOCK_SIZE)
        disk.segmentSize = Math.min(disk.segmentSize, Math.max(this.size / 16, BLOCK_SIZE));
      disk.isFull = isFull;
      disk.faults.failed(error);
      return undefined;
    }
  }

  private grow(segment: Segment, bytes: Uint8Array, end: number): void {
    this.resize(segment, segment.size + bytes.length);
    segment.end = end;
    if (this.disk.overflow === "drop-least-severe") segment.countLevels(bytes);
    else segment.levelBytes = undefined;
  }

  private segmentFor(first: number, size: number): Segment {
    const { folder, segmentSize } = this.disk;
    const last = this.segments.findLast(({ isSaved }) => isSaved);
    const hasRoom = last && (last.size === 0 || last.size + size <= segmentSize);
    if (hasRoom && last.descriptor !== undefined && last.end === first) return last;
    if (last?.size === 0) this.remove(last);
    else last?.finish();
    const path = pathOf(folder, this.name, segmentEnding(first));
    const segment = new Segment(path, first, 0, first);
    segment.descriptor = fs.openSync(path, "wx", 0o600);
    this.segments.splice(this.segments.findLastIndex(({ isSaved }) => isSaved) + 1, 0, segment);
    return segment;
  }
}
