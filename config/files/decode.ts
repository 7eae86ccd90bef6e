import fs from "node:fs";
import { sniffEncoding } from "../../src/reading/sniff-encoding.js";
import { Mistake } from "../config-error.js";

export const MAX_SIZE = 2 ** 20;

export const tooLarge = (): Mistake => new Mistake("a config may be at most 1 MiB");

/** Reads a file, but no more of it than shows that it is too large. */
export function readBounded(path: string): Uint8Array {
  const descriptor = fs.openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafe(MAX_SIZE + 1);
    let length = 0;
    for (let read = 1; read > 0 && length <= MAX_SIZE; length += read)
      read = fs.readSync(descriptor, bytes, length, bytes.length - length, null);
    if (length > MAX_SIZE) throw tooLarge();
    return bytes.subarray(0, length);
  } finally {
    fs.closeSync(descriptor);
  }
}

export interface Decoded {
  readonly text: string;
  /** Set if the text is in some code page that its bytes do not name, so that only its ASCII can be trusted. */
  readonly unsure: boolean;
}

/** Decodes a file as people save them. What is not Unicode is Windows-1252, unless it looks like another script. */
export function decode(bytes: Uint8Array, encoding: string | undefined): Decoded {
  const likely = encoding ?? sniffEncoding(bytes);
  const text = decodeAs(bytes, likely);
  if (text !== undefined) return { text, unsure: false };
  if (encoding || likely !== "utf-8") throw new Mistake(`this is not valid ${encoding ?? "UTF-16"} text`);
  const mixed = decodeMixed(Buffer.from(bytes).toString("latin1"));
  if (mixed !== undefined) return { text: mixed, unsure: false };
  // The second byte of an East Asian character can look like a backslash or a brace, and must not be taken for one.
  return { text: decodeAs(bytes, "gb18030") ?? decodeAs(bytes, "windows-1252")!, unsure: true };
}

/**
 * Each run of bytes past ASCII as UTF-8 if it is that, and otherwise as Windows-1252, so that one stray byte garbles
 * nothing else. Western words have an accent here and there, and a longer run that is not UTF-8 is another script.
 */
function decodeMixed(latin1: string): string | undefined {
  let isWestern = true;
  const text = latin1.replace(/[^\0-\x7f]+/g, (run) => {
    const bytes = Buffer.from(run, "latin1");
    const unicode = decodeAs(bytes, "utf-8");
    if (unicode === undefined && /[^\xa0]{4}/.test(run)) isWestern = false;
    return unicode ?? decodeAs(bytes, "windows-1252")!;
  });
  return isWestern ? text : undefined;
}

function decodeAs(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // As a stream, because otherwise Node 20 takes Windows-1252 for Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
