import fs from "node:fs";
import { readRange } from "../../src/archives/descriptors.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { viewOf } from "./checksum.js";
import { HEADER_SIZE, MARK, recordAt, sizeAt, type SpoolRecord } from "./record.js";

const BLOCK = 128 * 1024;

/** A run of a stream's records: a file, or bytes that the disk has not yet taken. */
export class Segment {
  /** Where reading goes on, and the serial that is expected there. */
  position: { readonly offset: number; readonly serial: number };
  /** No event that waits in it is less severe than this. */
  lowest = 0;
  /** Whether it has been thinned, so that its serials no longer tell how many events it has. */
  hasGaps = false;
  /** Set while it is being appended to. */
  descriptor: number | undefined = undefined;

  constructor(
    readonly place: string | Buffer,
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
