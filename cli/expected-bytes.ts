import fs from "node:fs";
import { resolve } from "node:path";
import { readRange } from "../src/archives/descriptors.js";
import { filesOf } from "../src/archives/log-family.js";
import { ifAllowed } from "../src/runtime/if-allowed.js";
import type { Flags } from "./flags.js";

/** About how many bytes of text there are to read, or 0 if that cannot be told. */
export function expectedBytes(files: readonly string[], { archives, tail }: Flags): number {
  if (tail !== undefined || files.includes("-")) return 0;
  const paths = files.flatMap((file) => {
    const family = ifAllowed(() => filesOf(file, archives));
    return family ? [...family.archives, family.live] : [];
  });
  return [...new Set(paths.map((path) => resolve(path)))].reduce(
    (sum, path) => sum + (ifAllowed(() => textSize(path)) ?? 0),
    0,
  );
}

function textSize(path: string): number {
  const { size } = fs.statSync(path);
  if (!path.endsWith(".gz") || size < 18) return size;
  const descriptor = fs.openSync(path, "r");
  try {
    // gzip ends with the size of its text.
    return readRange(descriptor, size - 4, size).readUInt32LE();
  } finally {
    fs.closeSync(descriptor);
  }
}
