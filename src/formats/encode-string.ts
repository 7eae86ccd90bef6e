import { type ByteBuffer, SHORT_TEXT } from "./byte-buffer.js";

// The one place where a user's text becomes bytes. Line breaks, terminal controls, direction overrides and lone
// surrogates come out as JSON's escapes in every format, so that text can neither forge a record nor drive a terminal.

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const SHORT_ESCAPES: Record<number, string> = {
  8: "\\b",
  9: "\\t",
  10: "\\n",
  12: "\\f",
  13: "\\r",
  34: '\\"',
  92: "\\\\",
};

/** Writes a text: `quoted` as a JSON string, and otherwise with its quotes, backslashes and tabs as they are. */
export function encodeString(out: ByteBuffer, text: string, quoted: boolean): void {
  if (quoted) out.byte(QUOTE);
  if (text.length > SHORT_TEXT) writeLong(out, text, quoted);
  else writeEscaping(out, text, 0, quoted);
  if (quoted) out.byte(QUOTE);
}

const isPlain = (code: number, quoted: boolean): boolean =>
  quoted ? code >= 0x20 && code !== QUOTE && code !== BACKSLASH : code >= 0x20 || code === 9;

/** Lets native code copy the text, and then looks it over four bytes at a time, for as long as it is ASCII. */
function writeLong(out: ByteBuffer, text: string, quoted: boolean): void {
  const start = out.length;
  out.utf8(text);
  const end = out.length;
  let at = start;
  for (const { view } = out; at + 4 <= end && !needsCare(view.getInt32(at, true), quoted);) at += 4;
  const done = at - start;
  if (end - start !== text.length || end - at < SHORT_TEXT) {
    out.length = at;
    return writeEscaping(out, text, done, quoted);
  }

  // Text such as a stack: ASCII, with an escape now and then. The rest is moved out of reach, and copied back.
  const rest = end - at;
  out.reserve(rest * 6);
  const { bytes, view } = out;
  let from = at + rest * 6;
  const last = from + rest;
  bytes.copyWithin(from, at, end);
  while (from < last) {
    const word = from + 4 <= last ? view.getInt32(from, true) : 0;
    if (!needsCare(word, quoted)) {
      view.setInt32(at, word, true);
      at += 4;
      from += 4;
    } else {
      const code = bytes[from++]!;
      if (code < 0x7f && isPlain(code, quoted)) bytes[at++] = code;
      else at = writeEscape(bytes, at, code);
    }
  }
  out.length = at;
}

/** Whether any of four bytes is a control or not ASCII, or in JSON a quote or a backslash. */
function needsCare(word: number, quoted: boolean): boolean {
  // Each term sets the top bit of the bytes that it is after.
  let marks = word | (word - 0x20202020) | (word + 0x01010101);
  if (quoted) marks |= ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
  return (marks & 0x80808080) !== 0;
}

function writeEscaping(out: ByteBuffer, text: string, from: number, quoted: boolean): void {
  const { length } = text;
  out.reserve((length - from) * 6);
  const { bytes } = out;
  let at = out.length;
  for (let index = from; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x7f) {
      if (isPlain(code, quoted)) bytes[at++] = code;
      else at = writeEscape(bytes, at, code);
    } else if (code <= 0x9f || (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069)) {
      at = writeEscape(bytes, at, code);
    } else if (code < 0x800) {
      bytes[at++] = 0xc0 | (code >> 6);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else if (code < 0xd800 || code > 0xdfff) {
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
      bytes[at++] = 0x80 | (code & 0x3f);
    } else {
      const point = text.codePointAt(index)!;
      if (point === code) {
        at = writeEscape(bytes, at, code);
        continue;
      }
      bytes[at++] = 0xf0 | (point >> 18);
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
      bytes[at++] = 0x80 | (point & 0x3f);
      index++;
    }
  }
  out.length = at;
}

function writeEscape(bytes: Uint8Array, at: number, code: number): number {
  const escape = SHORT_ESCAPES[code] ?? `\\u${code.toString(16).padStart(4, "0")}`;
  for (let index = 0; index < escape.length; index++) bytes[at++] = escape.charCodeAt(index);
  return at;
}
