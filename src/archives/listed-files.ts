import { resolve } from "node:path";
import { DATE_AFTER, DATE_WITHIN, familyOf } from "./log-family.js";

/** Paths as a user or a shell has listed them. */
export interface Listed {
  /** In their order of age if they are all of one rolling log, as a shell's `app*` has them not. */
  readonly paths: readonly string[];
  /** Whether they are all the files of one rolling log, the last of them the live one. */
  readonly isWholeLog: boolean;
}

export function listedFiles(paths: readonly string[]): Listed {
  if (paths.length < 2) return { paths, isWholeLog: false };
  const live = paths[0]!
    .replace(/\.gz$/, "")
    .replace(/(?:\.\d{4}-\d\d-\d\d\.\d+|_\d{2,7})(?=\.\w+$|$)|\.\d{1,7}$/, "")
    .replace(new RegExp(`${DATE_AFTER}$|${DATE_WITHIN}(?=\\.\\w+$)`), "");
  const order = new Map([...familyOf(live).archives, resolve(live)].map((path, place) => [path, place]));
  const places = new Map(paths.map((path) => [path, order.get(resolve(path)) ?? -1]));
  const taken = new Set(places.values());
  if (taken.has(-1)) return { paths, isWholeLog: false };
  return {
    paths: paths.toSorted((a, b) => places.get(a)! - places.get(b)!),
    isWholeLog: taken.size === order.size && taken.size === paths.length,
  };
}
