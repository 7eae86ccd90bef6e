import fs from "node:fs";
import { SEAL } from "../../../src/archives/seal-mark.js";
import type { Write } from "../appender.js";
import { readRange } from "../open-file.js";

// A writer may still hold an archive open, and append to it, after another has compressed and removed it. So the one
// who removes it appends a seal, which the system orders against every other append. What lies before the seal is the
// remover's to save, and what lies after it is for its own writer to write again. No lock and no timing is involved.

/** Seals a file that has been removed, and returns the bytes from `offset` up to the seal. */
export function seal(descriptor: number, offset: number): Buffer {
  try {
    // With another name, the file lives on, and is somebody else's.
    if (fs.fstatSync(descriptor).nlink === 0) fs.writeFileSync(descriptor, SEAL);
  } catch {
    // Where a seal finds no room, neither does a late record, and its writer counts that.
  }
  const tail = readRange(descriptor, offset);
  return tail.subarray(0, tail.includes(SEAL) ? tail.indexOf(SEAL) : tail.length);
}

/** Whether a write came too late for the archive of its file. */
export function missedArchive({ file, offset, chunk }: Write): boolean {
  if (!file.regular || fs.fstatSync(file.descriptor).nlink > 0) return false;
  const tail = readRange(file.descriptor, offset);
  return tail.includes(SEAL) && tail.includes(Buffer.from(chunk.bytes), tail.indexOf(SEAL));
}
