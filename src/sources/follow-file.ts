import fs from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { familyOf } from "../archives/log-family.js";
import { GZIP } from "../archives/naming.js";
import { errorCode } from "../runtime/error-code.js";
import type { LineParser } from "./line-parser.js";
import { LogFile, unzipped } from "./log-file.js";

const POLL_INTERVAL = 100;

/** File times are coarse, and compression rounds them. */
const TIME_SLACK = 20;

/** Reads a live file for as long as `signal` allows, and at each rotation whatever archives have come between. */
export async function followFile(
  path: string,
  withArchives: boolean,
  parser: LineParser,
  signal: AbortSignal,
): Promise<void> {
  const read = async (chunks: AsyncIterable<Uint8Array | string>): Promise<void> => {
    for await (const chunk of chunks)
      if (signal.aborted) return;
      else parser.write(chunk);
  };

  /** Reads the archives that are newer than `after` and older than `before`. */
  async function catchUp(after: LogFile | undefined, before: LogFile): Promise<void> {
    const since = after ? after.current().mtimeMs - TIME_SLACK : -Infinity;
    // All are opened at once, since rotation and compression go on renaming them.
    const archives = familyOf(path).archives.flatMap((each) => openArchive(each, since) ?? []);
    try {
      const from = after ? archives.findIndex((each) => each.isCopyOf(after)) + 1 : 0;
      const to = archives.findIndex((each, index) => index >= from && each.isCopyOf(before));
      for (const archive of archives.slice(from, to < 0 ? undefined : to)) {
        await read(unzipped(archive.unread()));
        parser.end();
      }
    } finally {
      for (const archive of archives) archive.close();
    }
  }

  let file = new LogFile(familyOf(path).live);
  try {
    if (withArchives) await catchUp(undefined, file);
    while (!signal.aborted) {
      if (file.rewindIfTruncated()) parser.end();
      await read(file.unread());
      const next = open(path === file.path ? path : familyOf(path).live);
      if (!next || next.stats.ino === file.stats.ino) {
        next?.close();
        await delay(POLL_INTERVAL, undefined, { signal });
        continue;
      }
      const old = file;
      file = next;
      try {
        await read(old.unread());
        parser.end();
        await catchUp(old, next);
      } finally {
        old.close();
      }
    }
  } finally {
    file.close();
  }
}

function open(path: string): LogFile | undefined {
  try {
    return new LogFile(path);
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}

/** Opens an archive that was written to since a time, even if it has been compressed since it was listed. */
export function openArchive(path: string, since = -Infinity): LogFile | undefined {
  if ((fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) < since) return undefined;
  return open(path) ?? open(path + GZIP);
}
