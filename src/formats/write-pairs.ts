import type { Fields, Value } from "../events/log-event.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { PLAIN, type Style } from "./palette.js";
import { requirePlain, writeJson } from "./write-json.js";
import { SHORT_TEXT, writeQuoted, writeText } from "./write-string.js";

const NEEDS_QUOTES = /^$|[\s"=\0-\x1f\x7f-\x9f]/;

/** Writes a key or a value bare if it can be told from its neighbours that way, and as JSON otherwise. */
export function writeWord(out: ByteBuffer, value: Value): void {
  if (typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value))) out.ascii(String(value));
  else if (typeof value !== "string") writeJson(out, value);
  else if (tryAsciiWord(out, value)) return;
  else if (NEEDS_QUOTES.test(value)) writeQuoted(out, value);
  else writeText(out, value);
}

/** Most words are short and plain, and checking one while copying it takes a third of the time of doing each in turn. */
function tryAsciiWord(out: ByteBuffer, text: string): boolean {
  const { length } = text;
  if (length === 0 || length > SHORT_TEXT) return false;
  out.reserve(length);
  const { bytes, length: start } = out;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code <= 0x22 || code === 0x3d || code >= 0x7f) return false;
    bytes[start + index] = code;
  }
  out.length = start + length;
  return true;
}

/** Writes ` key=value` for each field, but for those to skip. */
export function writePairs(
  out: ByteBuffer,
  fields: Fields,
  keyStyle: Style = PLAIN,
  skip?: (value: Value, key: string) => boolean,
): void {
  for (const key in requirePlain(fields)) {
    const value = fields[key];
    if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, key) || skip?.(value, key)) continue;
    out.byte(0x20);
    if (keyStyle !== PLAIN) out.ascii(keyStyle[0]);
    writeWord(out, key);
    out.byte(0x3d);
    if (keyStyle !== PLAIN) out.ascii(keyStyle[1]);
    writeWord(out, value);
  }
}
