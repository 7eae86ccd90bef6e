import { ByteBuffer } from "./byte-buffer.js";

interface Slot {
  seen: string;
  /** The text whose bytes these are. */
  kept: string | undefined;
  bytes: ByteBuffer | undefined;
}

const SLOTS = 1024;
const LONGEST_KEPT = 128;

/**
 * Keys, messages and many values are the same few strings over and over, and copying their bytes is several times
 * faster than reading their characters. So each text goes to a slot, by a hash that takes two characters to work out,
 * and one that is met there twice in a row keeps its bytes. A text that never repeats pays for two comparisons.
 */
export class StringCache {
  private readonly slots = Array.from({ length: SLOTS }, (): Slot => ({ seen: "", kept: undefined, bytes: undefined }));

  constructor(private readonly encode: (out: ByteBuffer, text: string) => void) {}

  write(out: ByteBuffer, text: string): void {
    const { length } = text;
    if (length === 0 || length > LONGEST_KEPT) return this.encode(out, text);
    const slot = this.slots[(length * 181 + text.charCodeAt(0) * 29 + text.charCodeAt(length - 1)) & (SLOTS - 1)]!;
    if (slot.kept === text) out.append(slot.bytes!);
    else this.miss(out, text, slot);
  }

  private miss(out: ByteBuffer, text: string, slot: Slot): void {
    if (slot.seen !== text) {
      slot.seen = text;
      return this.encode(out, text);
    }
    const bytes = (slot.bytes ??= new ByteBuffer(64));
    slot.kept = undefined;
    bytes.length = 0;
    this.encode(bytes, text);
    out.append(bytes.padded());
    slot.kept = text;
  }
}
