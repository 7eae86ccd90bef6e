// Every move, truncation and deletion of a file is made here, and the linter allows them nowhere else.
//
// A name can come to mean another file between two calls, so none is trusted. A file is first renamed to a name that
// only this call knows. That replaces nothing, and nobody else can be holding the file then. Only that name is ever
// unlinked. A kill leaves the file under it, where readers and the next start find it. No step relies on a lock.
import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { isSameFile, statIfPresent } from "../../src/archives/descriptors.js";
import { destinationOf, inTransitTo } from "../../src/archives/in-transit.js";
import { namesIn } from "../../src/archives/naming.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { randomHex } from "./random-hex.js";

/** Windows may go on listing a deleted name while anybody has the file open, and it must not pass for one in transit. */
const DELETES_LATE = process.platform === "win32";

/** Moves a file unless its target exists, and returns where it is: `to`, a name in transit, or nothing if it did not move. */
export function move(from: string, to: string): string | undefined {
  const held = exists(to) ? undefined : take(from, to);
  return held && (place(held) ? to : held);
}

/** Deletes a file if it is still the one that was judged, and if `mayGo` agrees once nobody can reach it by name. */
export function remove(path: string, judged: fs.Stats, mayGo = (): boolean => true): boolean {
  const held = take(path, path);
  if (!held) return false;
  let removed = false;
  try {
    const stats = statIfPresent(held);
    if (isSameFile(stats, judged) && stats!.size === judged.size && mayGo()) removed = unlink(outOfSight(held));
  } finally {
    if (!removed) place(held);
  }
  return removed;
}

/** Deletes a lock, a marker or an unfinished copy: a hidden file of ours, which is never the only one with a line. */
export function removeScratch(path: string): void {
  if (!/^\..*\.(lock|break|tmp|hold)$/s.test(basename(path))) throw new Error(`${path} is not a scratch file`);
  unlink(path);
}

/** The system refuses this for a folder that holds anything. */
export function removeFolderIfEmpty(folder: string): boolean {
  return ifAllowed(() => (fs.rmdirSync(folder), true)) ?? false;
}

/** Only for `append: false`, by which the user has asked for it. */
export function emptyOnRequest(path: string): void {
  fs.truncateSync(path);
}

/** Deletes a spool's file, for the holder of its claim. Its name is never used twice, so it cannot mean another file. */
export function removeFromSpool(path: string): void {
  unlink(requireSpoolFile(path));
}

/** Passes a spool's claim to a new owner, or puts a compacted segment in place. Returns false if `from` has gone. */
export function renameInSpool(from: string, to: string): boolean {
  return unlessGone(() => (fs.renameSync(requireSpoolFile(from), requireSpoolFile(to)), true)) ?? false;
}

/** Makes a spool's full `refused.log` the older one, which it replaces. Another process may just have done so. */
export function replaceOlderRefusals(path: string, older: string): void {
  if (!/refused\.log\.1$/.test(older)) throw new Error(`${older} is not a spool's file of refused events`);
  unlessGone(() => fs.renameSync(path, older));
}

/** Takes back a write to a spool that failed half way. Its writer still has those records. */
export function undoSpoolWrite(descriptor: number, size: number): void {
  ifAllowed(() => fs.ftruncateSync(descriptor, size));
}

function requireSpoolFile(path: string): string {
  if (!/\.(spool|claim|thinned)$/.test(path)) throw new Error(`${path} is not a file of a spool`);
  return path;
}

function take(path: string, destination: string): string | undefined {
  const held = inTransitTo(destination, randomHex(12));
  return unlessGone(() => (fs.renameSync(path, held), held));
}

function outOfSight(held: string): string {
  const hidden = join(dirname(held), `.${randomHex(12)}.gone`);
  return (DELETES_LATE && unlessGone(() => (fs.renameSync(held, hidden), hidden))) || held;
}

/** Gives a held file the name that it is bound for, unless that is taken. A link, unlike a rename, never replaces. */
function place(held: string): boolean {
  const destination = destinationOf(held);
  if (DELETES_LATE) return placeWithoutLink(held, destination);
  try {
    fs.linkSync(held, destination);
  } catch (error) {
    return errorCode(error) !== "EEXIST" && errorCode(error) !== "ENOENT" && placeWithoutLink(held, destination);
  }
  // If this fails the file has two names, and the next look at the folder takes one away.
  ifAllowed(() => unlink(held));
  return true;
}

/** A name in transit is a claim that all can see. Of two movers, the later to look finds the other's claim or its file. */
function placeWithoutLink(held: string, destination: string): boolean {
  const claims = namesIn(dirname(held)).filter(
    (name) => name !== basename(held) && destinationOf(name) === basename(destination),
  );
  if (claims.length > 0 || exists(destination)) return false;
  return unlessGone(() => (fs.renameSync(held, destination), true)) ?? false;
}

const exists = (path: string): boolean => fs.lstatSync(path, { throwIfNoEntry: false }) !== undefined;

const unlink = (path: string): boolean => unlessGone(() => (fs.unlinkSync(path), true)) ?? false;

function unlessGone<T>(task: () => T): T | undefined {
  try {
    return task();
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw error;
  }
}
