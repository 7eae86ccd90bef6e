import fs from "node:fs";
import { errorCode } from "../src/runtime/error-code.js";
import { afterRealDelay } from "../src/runtime/real-timers.js";

const INTERVAL = 200;

/** How long a changed file must stay as it is, so that one in mid-save is not read. */
const SETTLE = 60;

/** Tells one state of the file behind a path from another, whether it was rewritten, renamed over or linked anew. */
export function versionOf(path: string): string {
  try {
    const { dev, ino, size, mtimeMs, ctimeMs } = fs.statSync(path);
    return [dev, ino, size, mtimeMs, ctimeMs].join();
  } catch (error) {
    return String(errorCode(error));
  }
}

/**
 * Calls back when a path has changed from `version`, and returns what stops it. It polls, because a change of a symlink
 * further up the path, as Kubernetes makes, raises no event on the file. It keeps no process alive.
 */
export function watchFile(path: string, version: string, onChange: () => void): () => void {
  let seen = version;
  let cancel = afterRealDelay(INTERVAL, check);
  function check(): void {
    const now = versionOf(path);
    const settled = now === seen;
    seen = now;
    cancel = afterRealDelay(settled ? INTERVAL : SETTLE, check);
    if (!settled || now === version) return;
    version = now;
    onChange();
  }
  return () => cancel();
}
