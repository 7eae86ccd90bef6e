import fs from "node:fs";
import { isSameFile, statIfPresent } from "../archives/descriptors.js";
import { filesOf } from "../archives/log-family.js";
import { type Chunks, headsAgree, type LogFile, unzipped } from "../archives/log-file.js";
import { archiveThat, closeAll, hasLines, openTogether } from "../archives/open-archives.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import { realNow } from "../runtime/real-timers.js";

/** Changes to a file that are this far apart have different times on every file system. */
const TIME_GRAIN = 2000;

const NOT_APPENDING =
  "its writer does not append, so its copies all start with NULs, and lines may be missed. Write it with >> and not >";

/** Finds the lines that logrotate's `copytruncate` has moved out of a file between two looks at it. */
export class Copies {
  /** The start of the newest archive that is accounted for. */
  private known: Buffer = Buffer.alloc(0);
  private hasWarned = false;
  /** The file's change time at the last search for copies, since when it has had that, and when that search was. */
  private searched = { changed: NaN, since: 0, at: 0 };

  constructor(
    private readonly path: string,
    private readonly file: LogFile,
  ) {
    this.skipAll();
  }

  /** The rest of a file that has been emptied since reading was started. */
  async *rest(): Chunks {
    const copy = this.openNewest(archiveThat((archive) => this.file.startedAs(archive)));
    if (!copy) {
      this.skipAll();
      const reason = "the file was emptied, and its last lines may have been missed";
      return reportFailure(`readLogs(${this.path})`, new Error(reason));
    }
    try {
      this.known = copy.head();
      if (!this.hasWarned && this.known.every((byte) => byte === 0)) {
        this.hasWarned = true;
        reportFailure(`readLogs(${this.path})`, new Error(NOT_APPENDING));
      }
      yield* after(this.file.position, unzipped(copy.unread()));
    } finally {
      copy.close();
    }
  }

  /** The whole copies, oldest first, that come before what the file held when reading was started. */
  *unseen(): Generator<Chunks> {
    if (!this.isSearchDue()) return;
    const isKnown = archiveThat((archive) => startsWithSameLines(archive, this.known));
    const copies = openTogether(this.path, (archives) =>
      archives.slice(archives.findLastIndex(isKnown) + 1).filter(hasLines),
    );
    try {
      // What has appeared since the file was renamed is no copy.
      if (copies.length === 0 || !isSameFile(statIfPresent(filesOf(this.path).live), this.file.stats)) return;
      // A copy of what the file still holds may be unfinished.
      const held = this.file.head();
      const own = copies.findIndex((copy) => this.file.startedAs(copy) || startsWithSameLines(copy, held));
      for (const copy of copies.slice(0, own < 0 ? undefined : own)) {
        this.known = copy.head();
        yield unzipped(copy.unread());
      }
    } finally {
      closeAll(copies);
    }
  }

  /** Nothing can have been copied out of a file that has lain empty and untouched. */
  private isSearchDue(): boolean {
    const [{ ctimeMs }, { changed, since, at }] = [fs.fstatSync(this.file.descriptor), this.searched];
    if (this.file.wasEmpty && ctimeMs === changed && at - since > TIME_GRAIN) return false;
    this.searched = { changed: ctimeMs, since: ctimeMs === changed ? since : realNow(), at: realNow() };
    return true;
  }

  private skipAll(): void {
    const newest = this.openNewest(hasLines);
    try {
      if (newest) this.known = newest.head();
    } finally {
      newest?.close();
    }
  }

  private openNewest(test: (path: string) => boolean): LogFile | undefined {
    return openTogether(this.path, (archives) => [archives.findLast(test) ?? []].flat())[0];
  }
}

function startsWithSameLines(archive: LogFile, head: Buffer): boolean {
  const own = archive.head();
  return own.length > 0 && head.length > 0 && headsAgree(own, head);
}

async function* after(offset: number, chunks: Chunks): Chunks {
  for await (const chunk of chunks) {
    if (chunk.length > offset) yield chunk.slice(Math.max(offset, 0));
    offset -= chunk.length;
  }
}
