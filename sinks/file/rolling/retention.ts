import fs from "node:fs";
import { dirname } from "node:path";
import { type Archive, namesIn } from "../../../src/archives/naming.js";

export interface Retention {
  readonly maxFiles?: number;
  readonly maxAge?: number;
  readonly maxTotalSize?: number;
}

/** Deletes the oldest archives until all three limits hold. Without `now`, age is not judged. */
export function prune(
  archives: readonly Archive[],
  { maxFiles = Infinity, maxAge, maxTotalSize }: Retention,
  now: number | undefined,
  home: string,
): void {
  const needsStats = maxAge !== undefined || maxTotalSize !== undefined;
  let totalSize = 0;
  const doomed = archives.toReversed().filter(({ path }, newerCount) => {
    const stats = needsStats ? fs.statSync(path, { throwIfNoEntry: false }) : undefined;
    totalSize += stats?.size ?? 0;
    const tooOld = stats && now !== undefined && now - stats.mtimeMs > (maxAge ?? Infinity);
    return newerCount >= maxFiles || totalSize > (maxTotalSize ?? Infinity) || tooOld;
  });
  const errors: unknown[] = [];
  for (const { path } of doomed.reverse()) {
    try {
      fs.rmSync(path, { force: true });
      // Folders that are named by time go with their last file.
      for (
        let folder = dirname(path);
        folder.length > home.length && namesIn(folder).length === 0;
        folder = dirname(folder)
      )
        fs.rmdirSync(folder);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length > 0) throw errors[0];
}
