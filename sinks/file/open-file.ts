import fs from "node:fs";
import { dirname } from "node:path";
import { errorCode } from "../../src/runtime/error-code.js";

export interface OpenOptions {
  readonly mode?: number | undefined;
  readonly fsync?: boolean | undefined;
}

const LINE_FEED = 0x0a;

/** One descriptor, in append mode, on one file, whatever name that file has by now. */
export class OpenFile {
  readonly descriptor: number;
  /** False for a pipe or a device, which has no size and is never rotated. */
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
  private readonly identity: fs.Stats;

  constructor(
    readonly path: string,
    options: OpenOptions,
    truncate = false,
  ) {
    this.descriptor = openToAppend(path, options);
    this.identity = fs.fstatSync(this.descriptor);
    this.regular = this.identity.isFile();
    if (truncate && this.regular) fs.truncateSync(path);
    else this.observe(this.identity);
  }

  get permissions(): number {
    return this.identity.mode & 0o777;
  }

  /** What the path leads to, if that is still this file. */
  statAtPath(): fs.Stats | undefined {
    const stats = fs.statSync(this.path, { throwIfNoEntry: false });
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
    fs.closeSync(this.descriptor);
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

export function isSameFile(a: fs.Stats, b: fs.Stats): boolean {
  return a.ino === b.ino && a.dev === b.dev;
}

export function readRange(descriptor: number, from: number, to = fs.fstatSync(descriptor).size): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, to - from));
  return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, from));
}

function openToAppend(path: string, { mode, fsync }: OpenOptions): number {
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (!existing) fs.mkdirSync(dirname(path), { recursive: true });
  // Reading lets us see how the file ends. Holding a pipe's reading end would hide that its reader has left.
  if (existing && !existing.isFile()) return fs.openSync(path, "a");
  let descriptor: number;
  try {
    descriptor = fs.openSync(path, "a+", mode);
  } catch (error) {
    if (errorCode(error) !== "EACCES") throw error;
    descriptor = fs.openSync(path, "a", mode);
  }
  if (!existing && mode !== undefined) fs.fchmodSync(descriptor, mode);
  if (!existing && fsync) syncFolder(dirname(path));
  return descriptor;
}

/** Makes a folder's names survive a power cut, on the systems that need and allow it. */
export function syncFolder(folder: string): void {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(folder, "r");
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
