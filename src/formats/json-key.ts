import { ownCopy } from "../events/own-copy.js";
import { type ByteBuffer, type Snippet } from "./byte-buffer.js";
import { writeQuoted } from "./write-string.js";

const LONGEST_KEPT = 160;

/** A kept text has paid for itself after this many uses. */
const WORTHWHILE = 4;
const MOST_PATIENCE = 1024;

/**
 * One key of JSON objects. Copying bytes is several times faster than reading characters, so it keeps its own, and those
 * of its whole entry with one text. The less that text comes again, the longer it waits before it tries another.
 */
export class JsonKey {
  /** The key that last came after this one, and the first of the last object under it. Mostly they come again. */
  next: JsonKey | undefined = undefined;
  first: JsonKey | undefined = undefined;
  private label: Snippet | undefined = undefined;
  private text = "";
  private entry: Snippet | undefined = undefined;
  private uses = 0;
  private patience = 1;
  private wait = 2;

  /** `isReserved` marks a key of the envelope. */
  constructor(
    readonly name: string,
    readonly isReserved = false,
  ) {}

  /** Writes `,"key":`. */
  write(out: ByteBuffer): void {
    if (this.label) out.append(this.label);
    else this.writeFirst(out);
  }

  /** Writes `,"key":"text"`. */
  writeWith(out: ByteBuffer, text: string): void {
    if (text === this.text && this.entry) {
      this.uses = (this.uses + 1) & 0xfffffff;
      return out.append(this.entry);
    }
    const start = out.length;
    this.write(out);
    writeQuoted(out, text);
    if (--this.wait === 0) this.keep(out, start, text);
  }

  private writeFirst(out: ByteBuffer): void {
    const start = out.length;
    out.byte(0x2c);
    writeQuoted(out, this.name);
    out.byte(0x3a);
    this.label = out.snippet(start);
  }

  private keep(out: ByteBuffer, start: number, text: string): void {
    this.wait = this.patience =
      this.uses >= WORTHWHILE * this.patience ? 1 : Math.min(this.patience * 2, MOST_PATIENCE);
    this.uses = 0;
    if (text.length > LONGEST_KEPT) return;
    // In this order, so that a full stack cannot leave one text with another's bytes.
    const [kept, entry] = [ownCopy(text), out.snippet(start)];
    this.text = kept;
    this.entry = entry;
  }
}
