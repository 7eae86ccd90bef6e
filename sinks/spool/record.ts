// A record of a spool, as docs/spool.md describes it:
//
//     RS  checksum  serial  level  length  space  payload  LF
//     1   8         12      1      8       1               1     bytes
import type { ByteBuffer } from "../../src/formats/byte-buffer.js";
import type { Chunk } from "../bytes/chunk.js";

export const MARK = 0x1e;
export const HEADER_SIZE = 31;

/** The level of a record that stands for events which were dropped and counted. Its payload is how many. */
export const GAP = 15;

const CHECKSUM = 1;
const SERIAL = 9;
const LEVEL = 21;
const LENGTH = 22;

export interface SpoolRecord {
  readonly serial: number;
  /** The serial that follows it. */
  readonly next: number;
  /** The event's rank, or GAP. */
  readonly level: number;
  /** Its payload is `bytes` from `start + HEADER_SIZE` to `end - 1`. */
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
}

const DIGITS = /* @__PURE__ */ Uint8Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));
const VALUES = /* @__PURE__ */ Float64Array.from({ length: 256 }, (_, byte) =>
  DIGITS.includes(byte) ? DIGITS.indexOf(byte) : NaN,
);

/** Leaves room for a header. The payload and a line feed follow, and `stamp` fills in the rest. */
export function beginRecord(out: ByteBuffer, level: number): void {
  out.reserve(HEADER_SIZE);
  out.bytes[out.length + LEVEL] = DIGITS[level]!;
  out.length += HEADER_SIZE;
}

/** Numbers the records of a chunk from `first`, and fills in their headers. */
export function stamp({ bytes, ends }: Chunk, first: number, seed: number): void {
  const view = viewOf(bytes);
  for (let index = 0, start = 0; index < ends.length; start = ends[index++]!)
    fillHeader(bytes, view, start, ends[index]!, first + index, seed);
}

/** A whole record with a short text. */
export function recordOf(serial: number, level: number, payload: string, seed: number): Buffer {
  const bytes = Buffer.from(`${" ".repeat(HEADER_SIZE)}${payload}\n`);
  bytes[LEVEL] = DIGITS[level]!;
  fillHeader(bytes, viewOf(bytes), 0, bytes.length, serial, seed);
  return bytes;
}

/** Adds a record that stands for `count` events which were dropped and counted. */
export function writeGap(out: ByteBuffer, serial: number, count: number, seed: number): void {
  const start = out.length;
  beginRecord(out, GAP);
  out.ascii(`${count}\n`);
  fillHeader(out.bytes, out.view, start, out.length, serial, seed);
}

export function highestLevelIn({ bytes, ends }: Chunk): number {
  return ends.reduce((highest, _, index) => Math.max(highest, levelAt(bytes, ends[index - 1] ?? 0)), 0);
}

/** The level of a record that has been begun. */
export const levelAt = (bytes: Uint8Array, start: number): number => readHex(bytes, start + LEVEL, 1);

/** The size that the header at an offset claims for its record, or NaN. */
export const sizeAt = (bytes: Uint8Array, start: number): number =>
  bytes[start] === MARK ? HEADER_SIZE + readHex(bytes, start + LENGTH, 8) + 1 : NaN;

/** The record at an offset, if it is all there and sound. */
export function recordAt(bytes: Buffer, view: DataView, start: number, seed: number): SpoolRecord | undefined {
  const end = start + sizeAt(bytes, start);
  if (!(end <= bytes.length) || readHex(bytes, start + CHECKSUM, 8) !== checksum(view, start + SERIAL, end - 1, seed))
    return undefined;
  const serial = readHex(bytes, start + SERIAL, 12);
  const level = levelAt(bytes, start);
  const count = level === GAP ? Number(bytes.toString("latin1", start + HEADER_SIZE, end - 1)) : 1;
  return { serial, next: serial + count, level, bytes, start, end };
}

export const payloadOf = ({ bytes, start, end }: SpoolRecord): string =>
  bytes.toString("utf8", start + HEADER_SIZE, end - 1);

export const payloadSizeOf = ({ start, end }: SpoolRecord): number => end - start - HEADER_SIZE - 1;

function fillHeader(bytes: Uint8Array, view: DataView, start: number, end: number, serial: number, seed: number): void {
  bytes[start] = MARK;
  writeHex(bytes, start + SERIAL, 4, (serial / 2 ** 32) | 0);
  writeHex(bytes, start + SERIAL + 4, 8, serial | 0);
  writeHex(bytes, start + LENGTH, 8, end - start - HEADER_SIZE - 1);
  bytes[start + HEADER_SIZE - 1] = 0x20;
  writeHex(bytes, start + CHECKSUM, 8, checksum(view, start + SERIAL, end - 1, seed) | 0);
}

function writeHex(bytes: Uint8Array, at: number, width: number, value: number): void {
  for (let index = at + width - 1; index >= at; index--, value >>>= 4) bytes[index] = DIGITS[value & 15]!;
}

function readHex(bytes: Uint8Array, at: number, width: number): number {
  let value = 0;
  for (let index = at; index < at + width; index++) value = value * 16 + VALUES[bytes[index] ?? 0]!;
  return value;
}

/** MurmurHash3 (x86, 32 bits) of a range. It reads four bytes at a time, and needs no table and no native call. */
function checksum(view: DataView, from: number, to: number, seed: number): number {
  let sum = seed | 0;
  let at = from;
  for (; at + 4 <= to; at += 4) {
    sum ^= scramble(view.getInt32(at, true));
    sum = (Math.imul((sum << 13) | (sum >>> 19), 5) + 0xe6546b64) | 0;
  }
  let tail = 0;
  for (let last = to - 1; last >= at; last--) tail = (tail << 8) | view.getUint8(last);
  sum ^= scramble(tail) ^ (to - from);
  sum = Math.imul(sum ^ (sum >>> 16), 0x85ebca6b);
  sum = Math.imul(sum ^ (sum >>> 13), 0xc2b2ae35);
  return (sum ^ (sum >>> 16)) >>> 0;
}

function scramble(word: number): number {
  const mixed = Math.imul(word, 0xcc9e2d51);
  return Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593);
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
