import fs from "node:fs";
import { pipeline, Readable } from "node:stream";
import { promisify } from "node:util";
import { constants, createGunzip, gunzipSync } from "node:zlib";
import { closingOnError, isSameFile, readRange } from "./descriptors.js";
import { errorCode } from "../runtime/error-code.js";
import { ifAllowed } from "../runtime/if-allowed.js";
import { destinationOf } from "./in-transit.js";
import { GZIP } from "./naming.js";
import { SEAL } from "./seal-mark.js";

const BLOCK = 256 * 1024;

const readAsync = promisify(fs.read);

/** How much of its start tells one log file from another, compressed or not. */
const HEAD = 2048;

/** How many of the bytes that were read last are kept, to see whether they are still there. */
const LAST = 64;

export type Chunks = AsyncIterable<Uint8Array | string>;

/** An open log file, which is read on from where the last read ended. */
export class LogFile {
  readonly stats: fs.Stats;
  readonly descriptor: number;
  /** Its modification time when it was last seen with a name. A seal changes that time later. */
  lastWritten: number;
  /** How far it has been read. */
  position = 0;
  /** Whether a read has met the mark with which release 1 ended an archive. */
  sealed = false;
  /** How it started when it was last looked at. */
  private start: Buffer = Buffer.alloc(0);
  /** The last bytes before `position`. In a file that starts with NULs, only they show that it was emptied again. */
  private last: Buffer = Buffer.alloc(0);

  constructor(
    readonly path: string,
    flags: string | number = "r",
  ) {
    this.descriptor = fs.openSync(path, flags);
    this.stats = closingOnError(this.descriptor, () => fs.fstatSync(this.descriptor));
    this.lastWritten = this.stats.mtimeMs;
    if (!this.stats.isDirectory()) return;
    this.close();
    throw Object.assign(new Error(`EISDIR: ${path} is a folder`), { code: "EISDIR" });
  }

  /** The bytes that have not been read yet, up to any seal. */
  async *unread(): AsyncGenerator<Buffer> {
    while (!this.sealed) {
      const block = Buffer.allocUnsafe(BLOCK);
      const { bytesRead } = await readAsync(
        this.descriptor,
        block,
        0,
        BLOCK,
        this.stats.isFile() ? this.position : null,
      );
      // What lies at this position in a file that has been emptied meanwhile is not what comes next.
      if (bytesRead === 0 || this.wasTruncated()) return;
      const seal = block.subarray(0, bytesRead).indexOf(SEAL);
      this.sealed = seal >= 0;
      // A seal could lie across the end of a full block, so that end is read again with the next.
      const bytes = block.subarray(
        0,
        this.sealed ? seal : bytesRead === BLOCK && this.stats.isFile() ? BLOCK - SEAL.length : bytesRead,
      );
      if (this.position < HEAD)
        this.start = Buffer.concat([this.start.subarray(0, this.position), bytes.subarray(0, HEAD - this.position)]);
      this.position += bytes.length;
      if (bytes.length > 0) this.last = Buffer.from(bytes.subarray(-LAST));
      yield bytes;
    }
  }

  /** Has reading start at an offset of what the file holds now. If it is emptied after this, that shows. */
  startAt(offset: number): void {
    if (!this.stats.isFile()) return;
    [this.position, this.start] = [offset, this.read(HEAD)];
    this.last = this.readBehind(Math.min(LAST, offset));
  }

  /** Whether it held nothing when reading was started. */
  get wasEmpty(): boolean {
    return this.stats.isFile() && this.start.length === 0;
  }

  /** Whether another file starts as this one did when it was read. */
  startedAs(other: LogFile): boolean {
    return this.start.length > 0 && other.head().subarray(0, this.start.length).equals(this.start);
  }

  /** Whether it has no name any longer. */
  isDeleted(): boolean {
    return this.current().nlink === 0;
  }

  /** Whether this file and another hold the same log, be it the same file or its compressed copy. */
  isCopyOf(other: LogFile): boolean {
    if (isSameFile(this.stats, other.stats)) return true;
    return other.isDeleted() && ifAllowed(() => other.head().length > 0 && this.head().equals(other.head())) === true;
  }

  wasTruncated(): boolean {
    return (
      this.stats.isFile() &&
      (this.current().size < this.position ||
        !this.read(this.start.length).equals(this.start) ||
        !this.readBehind(this.last.length).equals(this.last))
    );
  }

  private current(): fs.Stats {
    const stats = fs.fstatSync(this.descriptor);
    if (stats.nlink > 0) this.lastWritten = stats.mtimeMs;
    return stats;
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }

  /** Its first lines, unzipped if need be. */
  head(): Buffer {
    const bytes = this.read(2 * HEAD);
    const plain = isGzip(bytes) ? gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }) : bytes;
    return plain.subarray(0, Math.min(HEAD, plain.includes(SEAL) ? plain.indexOf(SEAL) : HEAD));
  }

  private readBehind(length: number): Buffer {
    return readRange(this.descriptor, this.position - length, this.position);
  }

  private read(length: number): Buffer {
    return readRange(this.descriptor, 0, length);
  }
}

/** Whether one head goes on as the other, since a file may have grown between two looks. An empty one always does. */
export function headsAgree(first: Buffer, second: Buffer): boolean {
  return first.subarray(0, second.length).equals(second.subarray(0, first.length));
}

/** Opens a log file, unless rotation or retention has just taken it away. */
export function openIfPresent(path: string, flags?: string | number): LogFile | undefined {
  try {
    return new LogFile(path, flags);
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** Opens an archive, even if it has arrived or been compressed since it was listed. */
export function openArchive(path: string): LogFile | undefined {
  return openIfPresent(path) ?? openIfPresent(destinationOf(path)) ?? openIfPresent(destinationOf(path) + GZIP);
}

const isGzip = (bytes: Uint8Array | string): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** The same chunks, unzipped if they start as gzip does. */
export async function* unzipped(chunks: Chunks): AsyncGenerator<Uint8Array | string> {
  const iterator = chunks[Symbol.asyncIterator]();
  const first = await iterator.next();
  if (first.done) return;
  const all = (async function* () {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => iterator };
  })();
  yield* isGzip(first.value)
    ? pipeline(Readable.from(all, { objectMode: false }), createGunzip({ chunkSize: BLOCK }), () => {})
    : all;
}
