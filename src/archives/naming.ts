import fs from "node:fs";
import { errorCode } from "../runtime/error-code.js";

/** A file that a rolling sink has finished with. */
export interface Archive {
  readonly path: string;
  readonly compressed: boolean;
  /** Its place among the others: compared number by number, the oldest is the lowest. */
  readonly order: readonly number[];
  /** Whether it still has the name that it had as a live file. */
  readonly wasLive?: boolean;
}

/** How a rolling file and its archives are named. These names are stored data: every release must go on reading them. */
export interface Naming {
  /** A folder that is the same at all times, and a name in it, for lock and temporary files. */
  readonly home: { readonly folder: string; readonly name: string };
  /** Whether the live file is named by its time. */
  readonly moves: boolean;
  livePath(time: number): string;
  /** The archives, oldest first, found by scanning. Where the live file moves, those before the one at `time`. */
  list(time: number): Archive[];
  /** Returns a free name for the archive of the file at `path`, whose records are from `time`. */
  makeRoom(path: string, time: number): string;
}

export const GZIP = ".gz";

export function compareOrder(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((number, index) => number !== b[index]);
  return at < 0 ? 0 : a[at]! < b[at]! ? -1 : 1;
}

/** The files among `paths` that `orderOf` knows, compressed or not, oldest first. */
export function archivesAmong(
  paths: readonly string[],
  orderOf: (plainPath: string, path: string) => number[] | undefined,
): Archive[] {
  const archives = paths.flatMap((path) => {
    const compressed = path.endsWith(GZIP);
    const order = orderOf(compressed ? path.slice(0, -GZIP.length) : path, path);
    return order ? [{ path, compressed, order }] : [];
  });
  return archives.sort((a, b) => compareOrder(a.order, b.order));
}

/** The names in a folder, which need not exist. */
export function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return [];
    throw error;
  }
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}
