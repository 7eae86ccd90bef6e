import { ByteBuffer } from "../../src/formats/byte-buffer.js";
import { SHORT_TEXT } from "../../src/formats/write-string.js";

// One expression of all the hints took 14 ns a character. This looks each character up in a table, with the two before it.

const [DIGIT, SPACE, OTHER] = [26, 30, 31];

function classOf(character: string): number {
  if (/[a-z]/i.test(character)) return character.toLowerCase().charCodeAt(0) - 97;
  if ("-_.".includes(character)) return 27 + "-_.".indexOf(character);
  return /\d/.test(character) ? DIGIT : /[\s"']/.test(character) ? SPACE : OTHER;
}

/**
 * Makes a scan that says, with a bit for each of up to 16 lists of signs, which lists have one in a text. A sign is one
 * character or three. Of three, letter case and the digit do not matter, a quote is a space, and a last `?` is anything.
 */
export function signScan(lists: readonly (readonly string[])[]): (text: string) => number {
  // For each byte: its class, and above that the bits of the lists that have it as a sign by itself.
  const singles = Int32Array.from({ length: 256 }, (_, code) =>
    code < 128 ? classOf(String.fromCharCode(code)) : OTHER,
  );
  const triples = new Uint16Array(2 ** 15);
  lists.forEach((signs, bit) => {
    for (const sign of signs) {
      const index = [...sign].reduce((sum, character) => (sum << 5) | classOf(character), 0);
      if (sign.length === 1) singles[sign.charCodeAt(0)]! |= 32 << bit;
      else
        for (let each = sign.endsWith("?") ? index - OTHER : index; each <= index; each++) triples[each]! |= 1 << bit;
    }
  });
  return (text) => (text.length > SHORT_TEXT ? scanLong(text, singles, triples) : scanShort(text, singles, triples));
}

const START = (SPACE << 5) | SPACE;

function scanShort(text: string, singles: Int32Array, triples: Uint16Array): number {
  let found = 0;
  for (let at = 0, last = START; at < text.length; at++) {
    const single = singles[Math.min(text.charCodeAt(at), 128)]!;
    last = (last << 5) | (single & 31);
    found |= triples[last & 0x7fff]! | (single >> 5);
  }
  return found;
}

let scratch: ByteBuffer | undefined;

/** The same by the text's bytes, four at a time, which takes half as long. */
function scanLong(text: string, singles: Int32Array, triples: Uint16Array): number {
  scratch ??= new ByteBuffer(1024);
  scratch.utf8(text);
  scratch.reserve(4);
  const { view, length } = scratch;
  view.setInt32(length, 0);
  let found = 0;
  for (let at = 0, last = START; at < length; at += 4) {
    const word = view.getInt32(at, true);
    const a = singles[word & 255]!;
    const b = singles[(word >> 8) & 255]!;
    const c = singles[(word >> 16) & 255]!;
    const d = singles[word >>> 24]!;
    last = (last << 20) | ((a & 31) << 15) | ((b & 31) << 10) | ((c & 31) << 5) | (d & 31);
    found |= triples[(last >> 15) & 0x7fff]! | triples[(last >> 10) & 0x7fff]! | triples[(last >> 5) & 0x7fff]!;
    found |= triples[last & 0x7fff]! | ((a | b | c | d) >> 5);
  }
  scratch.clear();
  return found;
}
