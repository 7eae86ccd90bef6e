import fs from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { filesOf } from "../archives/log-family.js";
import { type Chunks, LogFile, openIfPresent } from "../archives/log-file.js";
import { archivesBetween } from "../archives/open-archives.js";
import { isTimed } from "../archives/timed-naming.js";
import { Copies } from "./copies.js";
import type { WaitingParser } from "./waiting-parser.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import { realNow } from "../runtime/real-timers.js";
import { type Start, readStream } from "./read-whole.js";
import { tailOffset } from "./tail-offset.js";
import { whyUnreadable } from "./foreign-bytes.js";

const POLL_INTERVAL = 100;

/** After so long without a look at the live file's name, more than one rotation may have passed. */
const LATE = 1000;

/** How long a renamed file is still read, since its writer may not have been told yet. */
const AFTERLIFE = 60_000;

/** Reads a live file for as long as `signal` allows, and at each rotation whatever archives have come between. */
export async function followFile(
  path: string,
  { archives: withArchives, tail }: Start,
  parser: WaitingParser,
  signal: AbortSignal,
): Promise<void> {
  const read = async (chunks: Chunks, into = parser): Promise<void> => {
    for await (const chunk of chunks)
      if (signal.aborted) return;
      else await into.write(chunk);
  };
  let renamed: { readonly file: LogFile; readonly parser: WaitingParser; readonly until: number } | undefined;

  async function readRenamed(isLast: boolean): Promise<void> {
    if (!renamed) return;
    const { file, parser: own, until } = renamed;
    // What is written to a deleted archive, its writer writes again.
    if (!file.isDeleted()) await read(file.unread(), own);
    if (!isLast && !file.isDeleted() && realNow() < until) return;
    renamed = undefined;
    file.close();
    await own.end();
  }

  async function catchUp(after: LogFile | undefined, before: LogFile, isLate = false): Promise<void> {
    for (const archive of archivesBetween(path, after, before, isLate)) {
      await readStream(`readLogs(${archive.path})`, archive.unread(), parser, signal);
      if (signal.aborted) return;
    }
  }

  // A file that is named by time does not exist before its first event.
  while (isTimed(path) && !fs.existsSync(filesOf(path).live)) await delay(POLL_INTERVAL, undefined, { signal });
  let file = new LogFile(filesOf(path).live);
  let seenLive = realNow();
  try {
    const reason = file.stats.isFile() && whyUnreadable(file.head());
    if (reason) return reportFailure(`readLogs(${path})`, new Error(reason));
    let copies = new Copies(path, file);
    file.startAt(tail === undefined ? 0 : (tailOffset(file, tail) ?? 0));
    if (tail === undefined && withArchives) await catchUp(undefined, file);
    while (!signal.aborted) {
      await readRenamed(false);
      const wasEmptied = file.wasTruncated();
      if (wasEmptied) {
        await read(copies.rest());
        await parser.end();
      }
      if (wasEmptied || file.position === 0) {
        file.startAt(0);
        for (const copy of copies.unseen()) await read(copy).then(() => parser.end());
      }
      // What has come into an empty file since may follow a copy that has not been seen.
      if (!file.wasEmpty) await read(file.unread());
      const next = openIfPresent(path === file.path ? path : filesOf(path).live);
      if (!next || next.stats.ino === file.stats.ino) {
        next?.close();
        seenLive = realNow();
        await delay(POLL_INTERVAL, undefined, { signal });
        continue;
      }
      const [old, oldSeenLive] = [file, seenLive];
      seenLive = realNow();
      file = next;
      try {
        copies = new Copies(path, file);
        await readRenamed(true);
        await read(old.unread());
        await parser.end();
        await catchUp(old, next, realNow() - oldSeenLive > LATE);
      } finally {
        renamed = { file: old, parser: parser.fork(), until: realNow() + AFTERLIFE };
      }
    }
  } finally {
    renamed?.file.close();
    file.close();
  }
}
