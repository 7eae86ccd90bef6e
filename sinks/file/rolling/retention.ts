import type fs from "node:fs";
import { dirname } from "node:path";
import { statIfPresent } from "../../../src/archives/descriptors.js";
import type { Archive } from "../../../src/archives/naming.js";
import { remove, removeFolderIfEmpty } from "../custody.js";
import type { Archives } from "./archives.js";

export interface Retention {
  readonly maxFiles?: number | undefined;
  readonly maxAge?: number | undefined;
  readonly maxTotalSize?: number | undefined;
}

/** Deletes the oldest of some archives until the limits hold. Without `now`, age is not judged. */
export function prune(
  archives: Archives,
  candidates: () => Archive[],
  retention: Retention,
  now: number | undefined,
): void {
  const { maxFiles, maxAge, maxTotalSize } = retention;
  if ((maxFiles ?? maxAge ?? maxTotalSize) === undefined || overLimits(candidates(), retention, now).length === 0)
    return;
  archives.runExclusive(() => {
    const held = archives.marks.inodes("hold");
    const errors: unknown[] = [];
    for (const { path, stats } of overLimits(candidates(), retention, now)) {
      try {
        if (held.has(String(stats.ino)) || !remove(path, stats)) continue;
        // Folders that are named by time go with their last file.
        let folder = dirname(path);
        while (folder.length > archives.naming.home.folder.length && removeFolderIfEmpty(folder))
          folder = dirname(folder);
      } catch (error) {
        archives.listing.forget();
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  });
}

/** Applies `maxAge` alone, between rotations. */
export function expire(archives: Archives, { maxAge }: Retention, now: number): void {
  prune(archives, () => archives.list(now), { maxAge }, now);
}

function overLimits(
  archives: readonly Archive[],
  { maxFiles = Infinity, maxAge = Infinity, maxTotalSize = Infinity }: Retention,
  now = -Infinity,
): { path: string; stats: fs.Stats }[] {
  const files = archives
    .map(({ path }) => ({ path, stats: statIfPresent(path)! }))
    .filter(({ stats }) => stats?.isFile());
  let totalSize = 0;
  return files
    .reverse()
    .filter(({ stats }, newerCount) => {
      const tooLarge = (totalSize += stats.size) > maxTotalSize && newerCount > 0;
      return newerCount >= maxFiles || tooLarge || now - stats.mtimeMs > maxAge;
    })
    .reverse();
}
