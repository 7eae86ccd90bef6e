import fs from "node:fs";
import { errorCode } from "../../../src/runtime/error-code.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { realDate, realNow } from "../../../src/runtime/real-timers.js";
import { sleep } from "../../../src/runtime/sleep.js";
import { removeScratch } from "../custody.js";
import { hasEnded, thisOwner } from "./owner.js";

/** A lock is held for a few renames. One this old belongs to a writer that is gone, whatever its process id suggests. */
const STALE_AFTER = 5000;

/** The same, for a lock whose maker did not get as far as signing it. */
const UNSIGNED_STALE_AFTER = 1000;

const PATIENCE = 200;

/** Lets one writer at a time move the files of a rolling path. That keeps them in order; their lines are safe without it. */
export class FolderLock {
  /** A lock that has already outlasted our patience, and is not waited for again. */
  private stubborn: number | undefined;

  constructor(private readonly path: string) {}

  /** Runs a task under the lock. Returns false, having waited a little, if a living writer holds it. */
  run(task: () => void): boolean {
    for (const deadline = realNow() + PATIENCE; !take(this.path);) {
      const holder = inspect(this.path);
      if (realNow() <= deadline && (!holder || (holder.stale && this.breakStale()))) continue;
      if (holder?.since === this.stubborn || realNow() > deadline) {
        this.stubborn = holder?.stale ? undefined : holder?.since;
        return false;
      }
      sleep(1);
    }
    try {
      task();
      return true;
    } finally {
      // One that has outstayed its time may be another's by now. One that cannot be removed goes stale.
      ifAllowed(() => [thisOwner(), ""].includes(fs.readFileSync(this.path, "utf8")) && removeScratch(this.path));
    }
  }

  /** Done under a second lock, or two writers could each see it stale, and one remove the other's fresh lock. */
  private breakStale(): boolean {
    const guard = `${this.path}.break`;
    if (inspect(guard)?.stale) removeScratch(guard);
    if (!take(guard)) return false;
    if (inspect(this.path)?.stale) removeScratch(this.path);
    removeScratch(guard);
    return true;
  }
}

function take(path: string): boolean {
  let descriptor: number;
  try {
    descriptor = fs.openSync(path, "wx");
  } catch (error) {
    // Windows says EPERM of a file that is just being deleted.
    if (errorCode(error) === "EEXIST" || isBeingDeleted(error)) return false;
    throw error;
  }
  // On a full disk an unsigned lock will do: rotating may be what frees the room.
  ifAllowed(() => fs.writeFileSync(descriptor, thisOwner()));
  ifAllowed(() => fs.closeSync(descriptor));
  return true;
}

function inspect(path: string): { since: number; stale: boolean } | undefined {
  try {
    const owner = fs.readFileSync(path, "utf8");
    const since = fs.statSync(path).mtimeMs;
    const tooOld = Math.abs(realDate() - since) > (owner ? STALE_AFTER : UNSIGNED_STALE_AFTER);
    // This writer holds no lock between calls, so one in its name is one that it could not remove.
    return { since, stale: tooOld || owner === thisOwner() || hasEnded(owner) };
  } catch (error) {
    if (errorCode(error) === "ENOENT" || isBeingDeleted(error)) return undefined;
    throw error;
  }
}

const isBeingDeleted = (error: unknown): boolean => process.platform === "win32" && errorCode(error) === "EPERM";
