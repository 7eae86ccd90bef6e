import { readRange } from "../archives/descriptors.js";
import type { LogFile } from "../archives/log-file.js";
import { sniffEncoding } from "./sniff-encoding.js";
import { mayContinue } from "./stack-lines.js";
import { whyUnreadable } from "./foreign-bytes.js";

const BLOCK = 64 * 1024;

/** Where the last so many events of a file start, found from its end. Nothing, unless it is a plain file in UTF-8. */
export function tailOffset({ descriptor, stats }: LogFile, count: number): number | undefined {
  const head = stats.isFile() ? readRange(descriptor, 0, 1024) : undefined;
  if (!head || head[0] === 0x1f || sniffEncoding(head) !== "utf-8" || whyUnreadable(head)) return undefined;
  if (count === 0) return stats.size;
  for (let to = stats.size; to > 0; to -= BLOCK) {
    const from = Math.max(0, to - BLOCK);
    // With enough of what follows to tell how the last line starts.
    const text = readRange(descriptor, from, to + 300).toString("latin1");
    for (let at = to - from; at > 0 && (at = text.lastIndexOf("\n", at - 1)) >= 0;) {
      const line = /^.*/.exec(text.slice(at + 1, at + 300))![0];
      if (line !== "" && !mayContinue(line) && --count === 0) return from + at + 1;
    }
  }
  return 0;
}
