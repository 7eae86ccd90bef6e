// Another process may rename, compress and delete archives while they are read, so a name is good only for a moment.
import { reportFailure } from "../diagnostics/diagnostics.js";
import { ifAllowed } from "../runtime/if-allowed.js";
import { statIfPresent } from "./descriptors.js";
import { familyOf } from "./log-family.js";
import { type LogFile, openArchive } from "./log-file.js";

/** How many archives are open at a time. */
const AT_ONCE = 128;

/** How often the archives are listed again because they moved. */
const RETRIES = 20;

/** File times are coarse, and compression rounds them. */
const TIME_SLACK = 20;

const OVERTAKEN = "archives were deleted or moved away before reading got to them, so lines may have been missed";

/** Opens the archives that `pick` takes from a log's list, which has the oldest first, as they stood at one moment. */
export function openTogether(path: string, pick: (archives: string[]) => string[]): LogFile[] {
  for (let retries = RETRIES; ; retries--) {
    const { archives } = familyOf(path);
    const before = stateOf(archives);
    const files: LogFile[] = [];
    let isSettled = false;
    try {
      for (const each of pick(archives)) {
        const file = openArchive(each);
        if (file) files.push(file);
      }
      isSettled = retries === 0 || stateOf(familyOf(path).archives) === before;
      if (isSettled) return files;
    } finally {
      if (!isSettled) closeAll(files);
    }
  }
}

/** After a whole shift the names may be the same, but the newest is another file. */
function stateOf(archives: readonly string[]): string {
  const newest = archives.length > 0 ? statIfPresent(archives.at(-1)!) : undefined;
  return [newest?.ino, newest?.birthtimeMs, ...archives].join("\0");
}

export function closeAll(files: readonly LogFile[]): void {
  for (const file of files) file.close();
}

/** Makes a test of an archive into one of its path. An archive that is gone, damaged or private fails it. */
export function archiveThat(test: (archive: LogFile) => boolean): (path: string) => boolean {
  return (path) => {
    const archive = ifAllowed(() => openArchive(path));
    if (!archive) return false;
    const passes = ifAllowed(() => test(archive));
    archive.close();
    return passes === true;
  };
}

export const hasLines = archiveThat((archive) => archive.head().length > 0);

/**
 * The archives that are newer than `after` and older than `before`, oldest first. They are closed for the caller.
 * `isLate` says that there has been time for rotations that left no archive behind.
 */
export function* archivesBetween(path: string, after?: LogFile, before?: LogFile, isLate = false): Generator<LogFile> {
  let open: LogFile[] = [];
  let due: string[] = [];
  let isCutOff = false;
  try {
    do {
      const earlier = open;
      const last = earlier.at(-1) ?? after;
      open = openTogether(path, (archives) => {
        due = last ? newerThan(last, archives) : archives;
        // Retention takes the oldest first, so if nothing up to the last file is left, it may have taken more.
        isCutOff = last !== undefined && due.length === archives.length;
        return due.slice(0, AT_ONCE);
      });
      closeAll(earlier);
      if (isCutOff && (isLate || due.some(hasLines))) reportFailure(`readLogs(${path})`, new Error(OVERTAKEN));
      for (const archive of open) {
        if (before && archive.isCopyOf(before)) return;
        yield archive;
      }
    } while (due.length > AT_ONCE && open.length > 0);
  } finally {
    closeAll(open);
  }
}

function newerThan(file: LogFile, archives: string[]): string[] {
  const own = archives.findLastIndex(archiveThat((archive) => archive.isCopyOf(file)));
  if (own >= 0) return archives.slice(own + 1);
  // The file has been deleted, or has a name that is none of ours, so only the times are left to go by.
  return archives.filter((path) => (statIfPresent(path)?.mtimeMs ?? Infinity) >= file.lastWritten - TIME_SLACK);
}
