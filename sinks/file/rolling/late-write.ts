import fs from "node:fs";
import { isSameFile, readRange, statIfPresent } from "../../../src/archives/descriptors.js";
import { openIfPresent } from "../../../src/archives/log-file.js";
import type { Archive } from "../../../src/archives/naming.js";
import { SEAL } from "../../../src/archives/seal-mark.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import type { Write } from "../appender.js";
import type { Archives } from "./archives.js";

// A writer may stall between its look at the path and its write, while another rotates, compresses and removes the file.
// A compressor removes a file only under the lock, and only if its copy is whole. So a file that is still an archive
// keeps the write, and for one that has gone the copy's length tells.

/** A look at the archives can fail like any other call. */
const MAX_LOOKS = 5;

/** How many of the newest archives may hold what a compressor has rescued. */
const RECENT = 8;

/** Whether a write came too late for the archive of its file. Where that cannot be told, a line twice is better than none. */
export function missedArchive(write: Write, archives: Archives): boolean {
  if (!write.file.regular || ifAllowed(() => write.file.statAtPath())) return false;
  let missed: boolean | undefined;
  for (let looks = 0; missed === undefined && looks < MAX_LOOKS; looks++) {
    ifAllowed(() => archives.runExclusive(() => (missed = isMissing(write, archives))));
    missed ??= ifAllowed(() => isMissing(write, archives));
  }
  return missed ?? true;
}

function isMissing({ file, offset, chunk }: Write, archives: Archives): boolean {
  const tail = readRange(file.descriptor, offset);
  const start = tail.lastIndexOf(chunk.bytes);
  if (tail.subarray(0, Math.max(start, 0)).includes(SEAL)) return true;
  const stats = fs.fstatSync(file.descriptor);
  archives.listing.forget();
  // One in transit counts too: whoever moves or compresses it will see the write.
  if (archives.naming.list(Infinity).some(({ path }) => isSameFile(statIfPresent(path), stats))) return false;
  const all = archives.naming.list(Infinity).reverse();
  const copied = copiedLength(
    file.descriptor,
    0,
    stats.size,
    all.filter(({ compressed }) => compressed),
  );
  // With no copy and a name still, it was moved from outside.
  if (copied === undefined) return stats.nlink === 0;
  const end = offset + start + chunk.bytes.length;
  // What came just as the file was removed, the compressor has made an archive of its own.
  return copied < end && copied + (copiedLength(file.descriptor, copied, stats.size, all.slice(0, RECENT)) ?? 0) < end;
}

/** How much of a file, between two offsets, is in the first of some archives that starts as that stretch does. */
function copiedLength(
  descriptor: number,
  from: number,
  to: number,
  candidates: readonly Archive[],
): number | undefined {
  for (const { path, compressed } of candidates) {
    const copy = openIfPresent(path);
    try {
      const head = copy && ifAllowed(() => copy.head());
      if (!copy || !head?.length || !head.equals(readRange(descriptor, from, from + head.length))) continue;
      // A gzip file ends in the length of its content, modulo 2^32.
      const length = compressed ? readRange(copy.descriptor, copy.stats.size - 4).readUInt32LE() : copy.stats.size;
      const short = (to - from - length) >>> 0;
      if (short <= to - from) return to - from - short;
    } finally {
      copy?.close();
    }
  }
  return undefined;
}
