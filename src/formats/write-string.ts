import type { ByteBuffer } from "./byte-buffer.js";
import { encodeString } from "./encode-string.js";
import { StringCache } from "./string-cache.js";

const quoted = new StringCache((out, text) => encodeString(out, text, true));
const plain = new StringCache((out, text) => encodeString(out, text, false));
const keys = new StringCache((out, key) => {
  out.byte(0x2c);
  encodeString(out, key, true);
  out.byte(0x3a);
});

/** Writes a JSON string, with its quotes. */
export function writeQuoted(out: ByteBuffer, text: string): void {
  quoted.write(out, text);
}

/** Writes `,"key":`. */
export function writeKey(out: ByteBuffer, key: string): void {
  keys.write(out, key);
}

/** Writes text for people to read. Quotes, backslashes and tabs stay as they are. */
export function writeText(out: ByteBuffer, text: string): void {
  if (typeof text !== "string") throw new TypeError("not a string");
  plain.write(out, text);
}
