import { familyOf } from "../archives/log-family.js";
import { type Chunks, LogFile, openArchive, unzipped } from "../archives/log-file.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import type { LogEvent } from "../events/log-event.js";
import { errorCode } from "../runtime/error-code.js";
import type { Start } from "./follow-file.js";
import { whyUnreadable } from "./foreign-bytes.js";
import { tailOffset } from "./tail-offset.js";
import type { Deliver, WaitingParser } from "./waiting-parser.js";

/** Reads a log to its present end. */
export async function readWhole(
  path: string,
  { archives, tail }: Start,
  parser: WaitingParser,
  signal: AbortSignal,
): Promise<void> {
  const family = familyOf(path);
  const earlier = archives || family.live !== path ? family.archives : [];
  const open = (each: string): LogFile | undefined =>
    each === family.live && earlier.length === 0 ? new LogFile(each) : openArchive(each);
  const live = tail === undefined ? undefined : open(family.live);
  const offset = (live && tailOffset(live, tail!)) ?? 0;
  live?.close();
  for (const each of [...(offset > 0 ? [] : earlier), family.live]) {
    const file = open(each);
    if (file && each === family.live) file.skipTo(offset);
    if (file)
      await readStream(
        `readLogs(${each})`,
        file.stats.isFile() ? ahead(file.unread()) : file.unread(),
        parser,
        signal,
      ).finally(() => file.close());
    if (signal.aborted) return;
  }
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
