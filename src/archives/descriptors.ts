import fs from "node:fs";
import { ifAllowed } from "../runtime/if-allowed.js";

/** Runs a task on a new descriptor, which is closed if that fails. */
export function closingOnError<T>(descriptor: number, task: () => T): T {
  try {
    return task();
  } catch (error) {
    ifAllowed(() => fs.closeSync(descriptor));
    throw error;
  }
}

/**
 * `fstat` for a descriptor that may be a pipe or a socket. Node's `realpathSync` reads the result of the last `stat`,
 * whoever made it, and resolves no symbolic link after one of those. Modules that pnpm has linked would then fail to load.
 */
export function statOfAnyDescriptor(descriptor: number): fs.Stats {
  const stats = fs.fstatSync(descriptor);
  if (stats.isFIFO() || stats.isSocket()) ifAllowed(() => fs.statSync(process.execPath));
  return stats;
}

export function isSameFile(a: fs.Stats | undefined, b: fs.Stats): boolean {
  return a?.ino === b.ino && a.dev === b.dev;
}

export const statIfPresent = (path: string): fs.Stats | undefined => fs.statSync(path, { throwIfNoEntry: false });

export function readRange(descriptor: number, from: number, to = fs.fstatSync(descriptor).size): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, to - from));
  return bytes.subarray(0, fs.readSync(descriptor, bytes, 0, bytes.length, from));
}
