import type { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { removeFromSpool } from "../file/custody.js";
import type { Trouble } from "../shipping/delivery.js";
import type { Source } from "../shipping/transport.js";
import type { Claim, Notes, Range } from "./claim.js";
import { type RunName, seedOf } from "./names.js";
import { GAP, type SpoolRecord } from "./record.js";
import type { Segment } from "./segment.js";

/** The events that one sink wrote from its subscribe to its end, in order, as their holder reads them. */
export class SpoolRun implements Source {
  readonly spooled = true;
  readonly token: string;
  readonly seed: number;
  /** Oldest first. */
  readonly segments: Segment[] = [];
  /** The bytes of its files. */
  size = 0;
  /** Events before this serial have been confirmed, or counted as dropped. */
  cursor = 0;
  /** Events from the cursor up to this serial are under way. */
  taken = 0;
  /** The serial after its last event. */
  end = 0;
  /** How many of its events have neither arrived nor been counted as dropped. */
  waiting = 0;
  /** The events past the cursor that have arrived or been refused, in order. */
  settled: readonly Range[] = [];
  trouble: Trouble | undefined = undefined;
  /** Whether this process has let go of it. */
  isClosed = false;
  claim: Claim | undefined = undefined;

  constructor(
    readonly name: RunName,
    public notes: Notes,
    readonly faults: FaultReporter,
  ) {
    this.token = name.token;
    this.seed = seedOf(name);
  }

  get note(): string | undefined {
    return this.notes.note;
  }

  /** The bytes that have yet to be taken. */
  get unread(): number {
    return this.segments.reduce((sum, { size, position }) => sum + size - position.offset, 0);
  }

  /** Whether nothing is left to send or to wait for. */
  get isDone(): boolean {
    return this.isClosed || (this.taken <= this.cursor && this.segments.every(({ isRead }) => isRead));
  }

  /** Whether a record is an event that is yet to be taken. */
  isWaiting({ serial, level }: SpoolRecord): boolean {
    return level !== GAP && serial >= this.taken && !this.settled.some(([from, to]) => serial >= from && serial < to);
  }

  /** Whether some of a segment's events have been taken and not confirmed. */
  isUnderWay({ first, position }: Segment): boolean {
    return Math.max(this.cursor, first) < Math.min(this.taken, position.serial);
  }

  /** Offers the next events, which all lie in one segment, until `accept` returns false for one. */
  take(accept: (record: SpoolRecord) => boolean): void {
    const segment = this.segments.find(({ isRead }) => !isRead);
    if (!segment) return;
    if (segment.first > this.taken) this.reportMissing(segment, this.notes.counted ?? 0, segment.first);
    const position = this.walk(segment, accept);
    segment.position = position;
    this.taken = Math.max(this.taken, position.serial);
  }

  /**
   * Visits the waiting events of a segment, until `visit` returns false, and says where it stopped. Events that are
   * missing on the way are reported and counted, so the caller must not leave them to be found again.
   */
  walk(segment: Segment, visit: (record: SpoolRecord) => boolean): Segment["position"] {
    let { offset, serial } = segment.position;
    let isStopped = false;
    try {
      segment.scan(offset, this.seed, (record, after) => {
        if (record.serial < serial) return true;
        if (record.serial > serial) this.reportMissing(segment, serial, record.serial);
        serial = record.serial;
        isStopped = this.isWaiting(record) && !visit(record);
        if (isStopped) return false;
        offset = after;
        serial = record.next;
        return true;
      });
    } catch (error) {
      // A file that has gone, or whose disk has failed there, is damage too. Any other fault may pass.
      if (!["ENOENT", "EIO"].includes(errorCode(error)!)) {
        this.faults.failed(error);
        isStopped = true;
      }
    }
    if (isStopped || offset >= segment.size) return { offset, serial };
    const next = this.segments[this.segments.indexOf(segment) + 1];
    // Of a torn end we may know only that it held an event.
    const end = segment.end ?? next?.first ?? Math.max(serial + 1, this.end);
    this.reportMissing(segment, serial, end);
    return { offset: segment.size, serial: end };
  }

  /** Notes that some events have arrived or been refused while earlier ones have not, so that none is sent again. */
  settleAhead(serials: readonly number[]): void {
    const all = [...this.settled, ...serials.map((serial): Range => [serial, serial + 1])].sort(([a], [b]) => a - b);
    const joined: [number, number][] = [];
    for (const [from, to] of all) {
      const last = joined.at(-1);
      if (last && from <= last[1]) last[1] = Math.max(last[1], to);
      else joined.push([from, to]);
    }
    this.settled = joined;
    this.saveNotes();
  }

  /** Takes events that are gone off the count of those that wait, and counts them as dropped. */
  lose(count: number, error?: Error): void {
    this.waiting = Math.max(0, this.waiting - count);
    if (error) this.faults.failed(error, count);
    else this.faults.lost(count);
  }

  /** Writes its notes, with any changes and with its present progress. */
  saveNotes(changes?: Notes): void {
    this.notes = { ...this.currentNotes(), ...changes };
    this.faults.attempt(() => this.claim?.writeNotes(this.notes));
  }

  /** Whether its notes tell of other progress than it has made. */
  get areNotesStale(): boolean {
    const { end = 0, waiting = 0 } = this.notes.progress ?? {};
    return end !== this.end || waiting !== this.waiting;
  }

  protected currentNotes(): Notes {
    const { cursor, end, waiting, settled, trouble } = this;
    return { ...this.notes, progress: { cursor, end, waiting, settled, trouble } };
  }

  /** A segment has been dropped whole, and the hole that it leaves is not to pass for damage. */
  drop(segment: Segment, end: number): void {
    if (end > (this.notes.counted ?? 0)) this.saveNotes({ counted: end });
    this.remove(segment);
  }

  /** All that has been taken has arrived, or been counted. */
  confirm(): void {
    if (this.isClosed) return;
    if (this.taken > this.cursor) this.faults.attempt(() => this.claim?.writeCursor(this.taken));
    this.cursor = this.taken;
    this.trouble = undefined;
    if (this.settled.length > 0) this.settled = this.settled.filter(([, to]) => to > this.cursor);
    while (this.segments[0]?.isRead && this.segments[0].descriptor === undefined) this.remove(this.segments[0]);
  }

  /** What is under way will be taken again. */
  rewind(): void {
    if (this.taken === this.cursor) return;
    for (const segment of this.segments) segment.position = { offset: 0, serial: segment.first };
    this.taken = this.cursor;
  }

  resize(segment: Segment, size: number): void {
    if (segment.isSaved) this.size += size - segment.size;
    segment.size = size;
  }

  remove(segment: Segment): void {
    const { place, isSaved, size } = segment;
    this.segments.splice(this.segments.indexOf(segment), 1);
    if (isSaved) this.size -= size;
    segment.finish();
    if (typeof place === "string") this.faults.attempt(() => removeFromSpool(place));
  }

  /** Leaves what has not been confirmed to the next process, and returns how many events that was not possible for. */
  close(): number {
    if (this.isClosed) return 0;
    if (this.isDone) for (const segment of [...this.segments]) this.remove(segment);
    const unsaved = this.countIn(({ isSaved }) => !isSaved, this.cursor);
    this.waiting -= unsaved;
    this.end = this.segments.find(({ isSaved }) => !isSaved)?.first ?? this.end;
    if (this.size > 0 && this.areNotesStale) this.saveNotes();
    this.forget();
    return unsaved;
  }

  /** Closes its files, and gives up its claim if that is still ours. */
  forget(): void {
    for (const segment of this.segments) segment.finish();
    this.faults.attempt(() => this.claim?.release(this.segments.every(({ isSaved }) => !isSaved)));
    this.isClosed = true;
  }

  /** How many events of some segments wait between two serials, as far as that is known without reading them. */
  countIn(among: (segment: Segment) => boolean, from: number, to = Infinity): number {
    let count = 0;
    this.segments.forEach((segment, index) => {
      const { first, end = this.segments[index + 1]?.first ?? this.end, gapCount } = segment;
      if (among(segment))
        count += Math.max(0, this.countUnsettled(Math.max(first, from), Math.min(end, to)) - gapCount);
    });
    return count;
  }

  countUnsettled(from: number, to: number): number {
    const overlapOf = ([start, end]: Range): number => Math.max(0, Math.min(end, to) - Math.max(start, from));
    return Math.max(0, to - from) - this.settled.reduce((sum, range) => sum + overlapOf(range), 0);
  }

  private reportMissing({ place }: Segment, from: number, to: number): void {
    const count = this.countUnsettled(Math.max(from, this.taken), to);
    if (count > 0) this.lose(count, damageAt(typeof place === "string" ? place : ""));
  }
}

export const damageAt = (path: string): Error =>
  new Error(`a spool has torn, damaged or missing records, in or before ${path}`);
