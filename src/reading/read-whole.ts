import { filesOf } from "../archives/log-family.js";
import { type Chunks, LogFile, openArchive, unzipped } from "../archives/log-file.js";
import { archivesBetween } from "../archives/open-archives.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import type { LogEvent } from "../events/log-event.js";
import { errorCode } from "../runtime/error-code.js";
import { Copies } from "./copies.js";
import { whyUnreadable } from "./foreign-bytes.js";
import { tailOffset } from "./tail-offset.js";
import type { Deliver, WaitingParser } from "./waiting-parser.js";

/** Where in a log to start. */
export interface Start {
  readonly archives: boolean;
  readonly tail: number | undefined;
}

/** Reads a log to its present end. */
export async function readWhole(
  path: string,
  { archives, tail }: Start,
  parser: WaitingParser,
  signal: AbortSignal,
): Promise<void> {
  const family = filesOf(path, archives);
  const hasEarlier = family.archives.length > 0;
  const read = (file: LogFile, chunks: Chunks): Promise<void> =>
    readStream(`readLogs(${file.path})`, chunks, parser, signal);
  // It is opened first, since it may be rotated while the archives are read.
  const live = hasEarlier ? openArchive(family.live) : new LogFile(family.live);
  try {
    live?.startAt(tail === undefined ? 0 : (tailOffset(live, tail) ?? 0));
    for (const archive of hasEarlier && !live?.position ? archivesBetween(path, undefined, live) : []) {
      await read(archive, ahead(archive.unread()));
      if (signal.aborted) return;
    }
    // What has come into an empty file since may follow an archive that has not been read.
    if (live && !live.wasEmpty) await read(live, live.stats.isFile() ? withRest(path, live) : live.unread());
  } finally {
    live?.close();
  }
}

async function* withRest(path: string, live: LogFile): Chunks {
  yield* ahead(live.unread());
  if (live.wasTruncated()) yield* new Copies(path, live).rest();
}

/** Has the next block read while this one is parsed. */
async function* ahead(blocks: AsyncIterator<Uint8Array>): Chunks {
  let coming = blocks.next();
  try {
    for (let block; !(block = await coming).done;) {
      (coming = blocks.next()).catch(() => {});
      yield block.value;
    }
  } finally {
    // Its descriptor is about to be closed.
    await coming.catch(() => {});
  }
}

/** What is damaged or is no log is reported, and does not hide the good files after it. */
export async function readStream(
  name: string,
  chunks: Chunks,
  parser: WaitingParser,
  signal: AbortSignal,
): Promise<void> {
  let isFirst = true;
  try {
    for await (const chunk of unzipped(chunks)) {
      const reason = isFirst && whyUnreadable(chunk);
      if (reason) return reportFailure(name, new Error(reason));
      isFirst = false;
      await parser.write(chunk);
      if (signal.aborted) return;
    }
  } catch (error) {
    if (!errorCode(error)?.startsWith("Z_")) throw error;
    reportFailure(name, error);
  }
  await parser.end();
}

/** Delivers only the last so many events of a read, if there is such a number. */
export async function lastOf(
  count: number | undefined,
  deliver: Deliver,
  read: (deliver: Deliver) => Promise<void>,
): Promise<void> {
  if (count === undefined) return read(deliver);
  let kept: LogEvent[] = [];
  await read(async (events) => {
    for (const event of events) kept.push(event);
    if (kept.length > 2 * count) kept = kept.slice(kept.length - count);
  });
  if (count > 0 && kept.length > 0) await deliver(kept.slice(-count));
}
