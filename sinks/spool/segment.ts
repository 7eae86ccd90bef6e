import fs from "node:fs";
import { readRange } from "../../src/archives/descriptors.js";
import { LEVELS } from "../../src/events/level.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { HEADER_SIZE, levelAt, MARK, recordAt, sizeAt, type SpoolRecord, viewOf } from "./record.js";

const BLOCK = 128 * 1024;

/** Some of a run's records: a file, or bytes that the disk has not yet taken. */
export class Segment {
  /** Where reading goes on, and the serial that is expected there. */
  position: { readonly offset: number; readonly serial: number };
  /** For each level, the bytes of the events that could be dropped from it. Unknown until they are counted. */
  levelBytes: number[] | undefined = undefined;
  /** How many of its serials stand for events that this process has dropped from it. */
  gapCount = 0;
  /** Set while it is being appended to. */
  descriptor: number | undefined = undefined;

  constructor(
    public place: string | Buffer,
    readonly first: number,
    public size: number,
    /** The serial after its last. That is not known of what another process wrote. */
    public end: number | undefined,
  ) {
    this.position = { offset: 0, serial: first };
  }

  get isSaved(): boolean {
    return typeof this.place === "string";
  }

  get isRead(): boolean {
    return this.position.offset >= this.size;
  }

  /** Adds some records to `levelBytes`. It trusts their headers, since checking them would take ten times as long. */
  countLevels(bytes: Uint8Array): void {
    const levelBytes = (this.levelBytes ??= LEVELS.map(() => 0));
    for (let at = 0; at >= 0 && at < bytes.length;) {
      const [level, size] = [levelAt(bytes, at), sizeAt(bytes, at)];
      if (size > 0 && level < levelBytes.length) levelBytes[level]! += size;
      at = size > 0 ? at + size : bytes.indexOf(MARK, at + 1);
    }
  }

  /** The last sound record that passes a test. It reads only the end of the file, if there is one there. */
  findLast(seed: number, test: (record: SpoolRecord) => boolean): SpoolRecord | undefined {
    let last: SpoolRecord | undefined;
    for (const start of new Set([Math.max(0, this.size - BLOCK), 0])) {
      this.scan(start, seed, (record) => {
        if (test(record)) last = record;
      });
      if (last) break;
    }
    return last;
  }

  /** Nothing more will be appended. */
  finish(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) ifAllowed(() => fs.closeSync(descriptor));
  }

  /**
   * Shows `visit` the sound records from an offset on, each with the offset just past it, until it returns false.
   * What is not sound is passed over, up to the next mark that starts a record.
   */
  scan(start: number, seed: number, visit: (record: SpoolRecord, after: number) => boolean | void): void {
    const { place } = this;
    if (typeof place !== "string") return this.scanBy((from, to) => place.subarray(from, to), start, seed, visit);
    const descriptor = fs.openSync(place, "r");
    try {
      this.scanBy((from, to) => readRange(descriptor, from, to), start, seed, visit);
    } finally {
      fs.closeSync(descriptor);
    }
  }

  private scanBy(
    read: (from: number, to: number) => Buffer,
    start: number,
    seed: number,
    visit: (record: SpoolRecord, after: number) => boolean | void,
  ): void {
    let { size } = this;
    for (let offset = start, wanted = BLOCK; offset < size;) {
      const to = Math.min(offset + wanted, size);
      const bytes = read(offset, to);
      // The file is shorter than it was.
      if (offset + bytes.length < to) size = offset + bytes.length;
      const view = viewOf(bytes);
      let at = 0;
      wanted = BLOCK;
      while (at < bytes.length) {
        const needed = at + HEADER_SIZE > bytes.length ? HEADER_SIZE : sizeAt(bytes, at);
        if (at + needed > bytes.length && offset + at + needed <= size) {
          wanted = Math.max(BLOCK, needed);
          break;
        }
        const record = recordAt(bytes, view, at, seed);
        if (record && visit(record, offset + record.end) === false) return;
        at = record ? record.end : bytes.indexOf(MARK, at + 1);
        if (at < 0) at = bytes.length;
      }
      offset += at;
    }
  }
}
