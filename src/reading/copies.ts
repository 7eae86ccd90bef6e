import { familyOf } from "../archives/log-family.js";
import { type Chunks, type LogFile, openArchive, unzipped } from "../archives/log-file.js";
import { reportFailure } from "../diagnostics/diagnostics.js";

/** Finds the lines that logrotate's `copytruncate` has moved out of a file between two looks at it. */
export class Copies {
  /** The start of the newest archive that is accounted for. */
  private known: Buffer | undefined;

  constructor(
    private readonly path: string,
    private readonly file: LogFile,
  ) {}

  /** The rest of a file that has been emptied after a part of it was read. */
  async *rest(): Chunks {
    this.known = undefined;
    for (const archive of this.newestFirst()) {
      if (!this.file.startedAs(archive)) continue;
      this.known = archive.head();
      return yield* after(this.file.position, unzipped(archive.unread()));
    }
    reportFailure(`readLogs(${this.path})`, new Error("the file was emptied, and its last lines may have been missed"));
  }

  /** The whole copies, oldest first, that were made while nothing had been read of the file. */
  *unseen(): Generator<Chunks> {
    const paths: string[] = [];
    for (const archive of this.newestFirst()) {
      const head = archive.head();
      if (head.length === 0) continue;
      if ((this.known ??= head).equals(head)) break;
      // The file has been renamed, or is not emptied yet, so this one and those after it are not due.
      if (archive.isCopyOf(this.file) || this.file.head().subarray(0, head.length).equals(head)) paths.length = 0;
      else paths.unshift(archive.path);
    }
    this.known ??= Buffer.alloc(0);
    for (const archive of opened(paths)) {
      this.known = archive.head();
      yield unzipped(archive.unread());
    }
  }

  private newestFirst(): Generator<LogFile> {
    return opened(familyOf(this.path).archives.toReversed());
  }
}

function* opened(paths: readonly string[]): Generator<LogFile> {
  for (const path of paths) {
    const archive = openArchive(path);
    try {
      if (archive) yield archive;
    } finally {
      archive?.close();
    }
  }
}

async function* after(offset: number, chunks: Chunks): Chunks {
  for await (const chunk of chunks) {
    if (chunk.length > offset) yield chunk.slice(Math.max(offset, 0));
    offset -= chunk.length;
  }
}
