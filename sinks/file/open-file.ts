import fs from "node:fs";
import {
  closingOnError,
  isSameFile,
  readRange,
  statIfPresent,
  statOfAnyDescriptor,
} from "../../src/archives/descriptors.js";
import { emptyOnRequest } from "./custody.js";
import { behindLinks, type OpenOptions, openToAppend, ownDescriptorAt } from "./open-to-append.js";

const LINE_FEED = 0x0a;

/** One descriptor, in append mode, on one file, whatever name that file has by now. */
export class OpenFile {
  readonly descriptor: number;
  /** False for a pipe, a device or a descriptor such as stdout, which has no size and is never rotated. */
  readonly regular: boolean;
  /** Its size, as last seen plus what was written since. */
  size = 0;
  /** Its size as last seen. */
  seenSize = 0;
  /** When somebody else last wrote to it, as far as was seen. Writing to it clears this. */
  foreignTime: number | undefined = undefined;
  /** Whether it ends in mid-line, so that the next record must start a fresh one. */
  torn = false;
  /** Writes that have been handed to another thread and are not yet done. */
  writesUnderWay = 0;
  /** What it was when it was opened. */
  readonly identity: fs.Stats;
  private readonly borrowed: boolean;

  constructor(
    readonly path: string,
    options: OpenOptions,
    truncate = false,
  ) {
    const target = behindLinks(path);
    const own = ownDescriptorAt(target);
    const descriptor = (this.descriptor = own ?? openToAppend(target, options));
    this.borrowed = own !== undefined;
    this.identity = this.borrowed
      ? statOfAnyDescriptor(descriptor)
      : closingOnError(descriptor, () => statOfAnyDescriptor(descriptor));
    this.regular = !this.borrowed && this.identity.isFile();
    if (this.regular) closingOnError(descriptor, () => (truncate ? emptyOnRequest(path) : this.observe(this.identity)));
  }

  /** What the path leads to, if that is still this file. */
  statAtPath(): fs.Stats | undefined {
    const stats = statIfPresent(this.path);
    return stats && isSameFile(stats, this.identity) ? stats : undefined;
  }

  /** Whether the path still leads to this file. If so, takes note of what others have done to it. */
  isAtPath(): boolean {
    if (!this.regular) return true;
    const stats = this.statAtPath();
    if (!stats) return false;
    this.seenSize = stats.size;
    if (this.writesUnderWay > 0) this.size = Math.max(this.size, stats.size);
    else if (stats.size !== this.size) this.observe(stats);
    return true;
  }

  /** Whether a write that was cut off in mid-call reached the file. Of a pipe that cannot be known, and is assumed. */
  holds({ offset, chunk }: { offset: number; chunk: { bytes: Uint8Array } }): boolean {
    this.awaitWriters();
    try {
      return !this.regular || readRange(this.descriptor, offset).includes(Buffer.from(chunk.bytes));
    } catch {
      return false;
    }
  }

  close(): void {
    if (!this.borrowed) fs.closeSync(this.descriptor);
  }

  private observe({ size, mtimeMs }: fs.Stats): void {
    if (!this.regular) return;
    this.size = this.seenSize = size;
    this.foreignTime = size > 0 ? mtimeMs : undefined;
    this.torn = false;
    try {
      if (size === 0 || readRange(this.descriptor, size - 1, size)[0] === LINE_FEED) return;
    } catch {
      return;
    }
    // What looks torn may be another process in mid-write.
    this.awaitWriters();
    this.torn = fs.fstatSync(this.descriptor).size === size;
  }

  /** A change of mode waits for any write to the file to end, even when it changes nothing or is refused. */
  private awaitWriters(): void {
    try {
      fs.fchmodSync(this.descriptor, fs.fstatSync(this.descriptor).mode);
    } catch {
      // The wait was all that was wanted.
    }
  }
}
