import type { ByteBuffer } from "./byte-buffer.js";

// The one place where a user's text becomes bytes. Line breaks, terminal controls, direction overrides and lone
// surrogates come out as JSON's escapes in every format, so that text can neither forge a record nor drive a terminal.

/** Up to this many characters, a loop beats the call into native code. */
export const SHORT_TEXT = 40;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Writes a JSON string, with its quotes. */
export function writeQuoted(out: ByteBuffer, text: string): void {
  writeString(out, text, true);
}

/** Writes text for people to read. Quotes, backslashes and tabs stay as they are. */
export function writeText(out: ByteBuffer, text: string): void {
  if (typeof text !== "string") throw new TypeError("not a string");
  writeString(out, text, false);
}

function isPlain(code: number, quoted: boolean): boolean {
  return code < 0x7f && (quoted ? code >= 0x20 && code !== QUOTE && code !== BACKSLASH : code >= 0x20 || code === 9);
}

/** Whether any of four bytes is a control or not ASCII, or in JSON a quote or a backslash. */
function needsCare(word: number, quoted: boolean): boolean {
  // Each term sets the top bit of the bytes that it is after.
  let marks = word | (word - 0x20202020) | (word + 0x01010101);
  if (quoted) marks |= ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
  return (marks & 0x80808080) !== 0;
}

/** Of a short text it checks and stores four characters at once, which takes three fifths of the time. */
function writeString(out: ByteBuffer, text: string, quoted: boolean): void {
  const { length } = text;
  out.reserve(SHORT_TEXT + 2);
  const { view } = out;
  if (quoted) view.setUint8(out.length++, QUOTE);
  if (length > SHORT_TEXT) {
    writeLong(out, text, quoted);
  } else {
    const start = out.length;
    let done = 0;
    for (; done + 4 <= length; done += 4) {
      const even = text.charCodeAt(done) | (text.charCodeAt(done + 2) << 16);
      const odd = text.charCodeAt(done + 1) | (text.charCodeAt(done + 3) << 16);
      const word = even | (odd << 8);
      if (((even | odd) & 0xff00ff00) !== 0 || needsCare(word, quoted)) break;
      view.setInt32(start + done, word, true);
    }
    for (let code; done < length && isPlain((code = text.charCodeAt(done)), quoted); done++)
      view.setUint8(start + done, code);
    out.length = start + done;
    if (done < length) writeEscaping(out, text, done, quoted);
  }
  if (quoted) out.byte(QUOTE);
}

/** Lets native code copy the text, and then looks it over four bytes at a time. */
function writeLong(out: ByteBuffer, text: string, quoted: boolean): void {
  const start = out.length;
  out.utf8(text);
  out.reserve(4);
  const { view, length: end } = out;
  // Plain letters fill the last word.
  view.setInt32(end, 0x61616161);
  let at = start;
  while (at < end && !needsCare(view.getInt32(at, true), quoted)) at += 4;
  if (at >= end) return;
  if (end - start === text.length) return escapeAscii(out, at, quoted);
  out.length = at;
  writeEscaping(out, text, at - start, quoted);
}

/** For text such as a stack: ASCII, with an escape now and then. What follows `at` is moved out of reach, and copied back. */
function escapeAscii(out: ByteBuffer, at: number, quoted: boolean): void {
  const rest = out.length - at;
  out.reserve(rest * 6 + 4);
  const { bytes, view } = out;
  let from = at + rest * 6;
  const last = from + rest;
  bytes.copyWithin(from, at, out.length);
  view.setInt32(last, 0);
  while (from < last) {
    for (let word; !needsCare((word = view.getInt32(from, true)), quoted); from += 4, at += 4)
      view.setInt32(at, word, true);
    for (const stop = Math.min(from + 4, last); from < stop;) {
      const code = bytes[from++]!;
      if (isPlain(code, quoted)) bytes[at++] = code;
      else at = writeEscape(bytes, at, code);
    }
  }
  out.length = at;
}

function writeEscaping(out: ByteBuffer, text: string, from: number, quoted: boolean): void {
  const { length } = text;
  out.reserve((length - from) * 6);
  const { bytes } = out;
  let at = out.length;
  for (let index = from; index < length; index++) {
    const code = text.charCodeAt(index);
    if (isPlain(code, quoted)) {
      bytes[at++] = code;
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

/** The letters of JSON's short escapes, from backspace to carriage return. A vertical tab has none. */
const LETTERS = "btnufr";

function writeEscape(bytes: Uint8Array, at: number, code: number): number {
  const letter =
    code >= 8 && code <= 13 ? LETTERS.charCodeAt(code - 8) : code === QUOTE || code === BACKSLASH ? code : 0x75;
  bytes[at++] = BACKSLASH;
  bytes[at++] = letter;
  if (letter !== 0x75) return at;
  for (let shift = 12; shift >= 0; shift -= 4) bytes[at++] = "0123456789abcdef".charCodeAt((code >> shift) & 15);
  return at;
}
