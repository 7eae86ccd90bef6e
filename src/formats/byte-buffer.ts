import { builtin } from "../runtime/builtin.js";
import { decoder, encoder } from "../runtime/utf8.js";

interface NativeText {
  utf8Write(this: Uint8Array, text: string, offset: number, length: number): number;
  utf8Slice(this: Uint8Array, start: number, end: number): string;
}

const NodeBuffer = builtin("buffer")?.Buffer;

/**
 * A few bytes that are written again and again, eight to a number. Copying those is faster than `set`. They come out
 * the same because no eight bytes of UTF-8 are a NaN.
 */
export interface Snippet {
  readonly words: readonly number[];
  readonly length: number;
}

/**
 * The reused, growing bytes that formats write into. Encoding straight into it is about twice as fast as joining
 * strings. Tuned writers call `reserve`, then fill `bytes` and move `length` themselves.
 */
export class ByteBuffer {
  bytes!: Uint8Array;
  /** The same memory, for reading and writing four bytes at a time. */
  view!: DataView;
  length = 0;

  constructor(private readonly capacity: number) {
    this.allocate(capacity);
  }

  reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  /** Writes a short text that is known to be ASCII. */
  ascii(text: string): void {
    this.reserve(text.length);
    const { bytes } = this;
    let at = this.length;
    for (let index = 0; index < text.length; index++) bytes[at++] = text.charCodeAt(index);
    this.length = at;
  }

  utf8(text: string): void {
    const room = text.length * 3;
    this.reserve(room);
    this.length += NodeBuffer
      ? (this.bytes as Uint8Array & NativeText).utf8Write(text, this.length, room)
      : encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  append({ words, length }: Snippet): void {
    this.reserve(length + 8);
    const { view, length: at } = this;
    for (let index = 0; index < words.length; index++) view.setFloat64(at + 8 * index, words[index]!, true);
    this.length = at + length;
  }

  /** A copy of what has been written since `start`. */
  snippet(start: number): Snippet {
    this.reserve(8);
    this.view.setFloat64(this.length, 0);
    const words = [];
    for (let at = start; at < this.length; at += 8) words.push(this.view.getFloat64(at, true));
    return { words, length: this.length - start };
  }

  text(start = 0, end = this.length): string {
    return NodeBuffer
      ? (this.bytes as Uint8Array & NativeText).utf8Slice(start, end)
      : decoder.decode(this.bytes.subarray(start, end));
  }

  /** Empties the buffer, and gives back the memory that a huge record took. */
  clear(): void {
    this.length = 0;
    if (this.bytes.length > this.capacity + 2 ** 20) this.allocate(this.capacity);
  }

  private grow(count: number): void {
    const old = this.bytes.subarray(0, this.length);
    this.allocate(Math.max(this.length + count, this.bytes.length * 2));
    this.bytes.set(old);
  }

  private allocate(size: number): void {
    this.bytes = NodeBuffer ? NodeBuffer.allocUnsafeSlow(size) : new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer, this.bytes.byteOffset, size);
  }
}

let scratch: ByteBuffer | undefined;

/** A fixed text, encoded once for `append`. */
export function constant(text: string): Snippet {
  (scratch ??= new ByteBuffer(256)).clear();
  scratch.utf8(text);
  return scratch.snippet(0);
}
