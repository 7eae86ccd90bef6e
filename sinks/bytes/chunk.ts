/** Whole records, back to back. It is valid only until the call that it was handed to returns. */
export class Chunk {
  /** `ends` holds the offset in `bytes` just past each record. */
  constructor(
    readonly bytes: Uint8Array,
    readonly ends: Int32Array,
  ) {}

  get count(): number {
    return this.ends.length;
  }

  /** How many records lie wholly within the first `size` bytes. */
  countWithin(size: number): number {
    return size >= this.bytes.length ? this.count : this.ends.findIndex((end) => end > size);
  }

  /** The bytes that the first `count` records take. */
  sizeOf(count: number): number {
    return count === 0 ? 0 : this.ends[count - 1]!;
  }

  /** A chunk that stays valid. */
  copy(): Chunk {
    return new Chunk(new Uint8Array(this.bytes), this.ends.slice());
  }

  /** The same records in chunks of up to `size` bytes. A larger record has a chunk to itself. */
  split(size: number): Chunk[] {
    const pieces: Chunk[] = [];
    for (let rest = this.slice(0); rest.count > 0;) {
      const count = Math.max(1, rest.countWithin(size));
      pieces.push(rest.slice(0, count));
      rest = rest.slice(count);
    }
    return pieces;
  }

  /** The records that pass a test, which is given the offset at which each starts. */
  filter(test: (start: number) => boolean): Chunk {
    const kept = [...this.ends.keys()].filter((index) => test(this.sizeOf(index)));
    if (kept.length === this.count) return this;
    const bytes = new Uint8Array(this.bytes.length);
    let size = 0;
    const ends = Int32Array.from(kept, (index) => {
      bytes.set(this.bytes.subarray(this.sizeOf(index), this.ends[index]), size);
      size += this.ends[index]! - this.sizeOf(index);
      return size;
    });
    return new Chunk(bytes.subarray(0, size), ends);
  }

  /** The records from one index up to another. */
  slice(from: number, to = this.count): Chunk {
    if (from === 0 && to === this.count) return this;
    if (from === to) return NOTHING;
    const start = this.sizeOf(from);
    const ends = this.ends.slice(from, to).map((end) => end - start);
    return new Chunk(this.bytes.subarray(start, this.sizeOf(to)), ends);
  }
}

const NOTHING = /* @__PURE__ */ new Chunk(new Uint8Array(0), new Int32Array(0));
