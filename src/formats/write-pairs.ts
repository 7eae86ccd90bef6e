import type { Fields, Value } from "../events/log-event.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { PLAIN, type Style } from "./palette.js";
import { requirePlain, writeJson } from "./write-json.js";
import { writeQuoted, writeText } from "./write-string.js";

const NEEDS_QUOTES = /^$|[\s"=\0-\x1f\x7f-\x9f]/;

/** Writes a key or a value bare if it can be told from its neighbours that way, and as JSON otherwise. */
export function writeWord(out: ByteBuffer, value: Value): void {
  if (typeof value === "number" || typeof value === "bigint") out.ascii(String(value));
  else if (typeof value !== "string") writeJson(out, value);
  else if (NEEDS_QUOTES.test(value)) writeQuoted(out, value);
  else writeText(out, value);
}

/** Writes ` key=value` for each field, but for those to skip. */
export function writePairs(
  out: ByteBuffer,
  fields: Fields,
  keyStyle: Style = PLAIN,
  skip?: (value: Value, key: string) => boolean,
): void {
  for (const key of Object.keys(requirePlain(fields))) {
    const value = fields[key];
    if (value === undefined || skip?.(value, key)) continue;
    out.byte(0x20);
    out.ascii(keyStyle[0]);
    writeWord(out, key);
    out.byte(0x3d);
    out.ascii(keyStyle[1]);
    writeWord(out, value);
  }
}
