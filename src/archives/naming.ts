import fs from "node:fs";
import { errorCode } from "../runtime/error-code.js";
import { destinationOf } from "./in-transit.js";

/** A file that a rolling sink has finished with. */
export interface Archive {
  readonly path: string;
  readonly compressed: boolean;
  /** Its place among the others: compared number by number, the oldest is the lowest. */
  readonly order: readonly number[];
  readonly inTransit: boolean;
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
  /** The moves that must come before `nextName` is free, in order. */
  shifts(): [from: string, to: string][];
  /** A name for the archive of the file at `path`, whose records are from `time`. With `last`, it sorts after all others. */
  nextName(path: string, time: number, last?: boolean): string;
}

/** Lists a folder. It may leave out the names that lack any of some `wordsOf`. */
export type Lister = (folder: string, words: readonly string[]) => string[];

/** The runs of letters and digits in a name, less those that touch a NUL, which stands for what is not known. */
export function wordsOf(name: string): string[] {
  return name.split(/[^\p{L}\p{N}\0]+/u).filter((word) => word !== "" && !word.includes("\0"));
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
    const name = destinationOf(path);
    const compressed = name.endsWith(GZIP);
    const order = orderOf(compressed ? name.slice(0, -GZIP.length) : name, path);
    return order ? [{ path, compressed, order, inTransit: name !== path }] : [];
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
