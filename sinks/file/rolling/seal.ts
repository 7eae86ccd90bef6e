import fs from "node:fs";
import { SEAL } from "../../../src/archives/seal-mark.js";
import type { Write } from "../appender.js";
import { readRange } from "../open-file.js";

// A writer may still hold an archive open, and append to it, while another compresses and removes it. So before an
// archive is removed it gets a seal, which the system orders against every other append. What lies before the first
// seal is for whoever compresses it, now or after a crash, and what lies after is for its own writer to write again.
// No timing is involved, and appending needs no lock.

/** Seals a file that no live path leads to, and returns the bytes from `offset` up to its first seal. */
export function seal(descriptor: number, offset: number): Buffer {
  // With a second name, the file lives on, and is somebody else's.
  if (fs.fstatSync(descriptor).nlink === 1) fs.writeFileSync(descriptor, SEAL);
  const tail = readRange(descriptor, offset);
  return tail.subarray(0, tail.includes(SEAL) ? tail.indexOf(SEAL) : tail.length);
}

/** Whether a write came too late for the archive of its file. */
export function missedArchive({ file, offset, chunk }: Write): boolean {
  if (!file.regular || file.statAtPath()) return false;
  const tail = readRange(file.descriptor, offset);
  return tail.includes(SEAL) && tail.includes(Buffer.from(chunk.bytes), tail.indexOf(SEAL));
}
