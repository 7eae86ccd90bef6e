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
