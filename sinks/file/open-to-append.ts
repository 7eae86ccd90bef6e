import fs from "node:fs";
import { dirname, resolve } from "node:path";
import { statIfPresent } from "../../src/archives/descriptors.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { type Likeness, makeLike } from "./likeness.js";

export interface OpenOptions extends Likeness {
  readonly fsync?: boolean | undefined;
}

const MAX_LINKS = 40;
const STANDARD: Record<string, number> = { "/dev/stdout": 1, "/dev/stderr": 2 };

/**
 * The descriptor of ours that a path such as `/dev/stdout` stands for. That is written as it is: a socket cannot be
 * opened again, and a file that is would be overwritten by `console.log`.
 */
export function ownDescriptorAt(path: string): number | undefined {
  const number = STANDARD[path] ?? /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return number === undefined ? undefined : Number(number);
}

/** Where a symbolic link leads, whether or not a file is there yet. */
export function behindLinks(path: string): string {
  for (let count = 0; count < MAX_LINKS && ownDescriptorAt(path) === undefined; count++) {
    const target = ifAllowed(
      () => fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() && fs.readlinkSync(path),
    );
    // Another process's descriptor is a link in name only.
    if (!target || path.startsWith("/proc/")) break;
    path = resolve(ifAllowed(() => fs.realpathSync(dirname(path))) ?? dirname(path), target);
  }
  return path;
}

/** Opens or makes a file. For a named pipe that has no reader it throws ENXIO, and does not wait. */
export function openToAppend(path: string, options: OpenOptions): number {
  const existing = statIfPresent(path);
  // Holding a pipe's reading end would hide that its reader has left.
  if (existing?.isFIFO()) return fs.openSync(path, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK);
  if (existing && !existing.isFile()) return fs.openSync(path, "a");
  try {
    // Reading lets us see how the file ends.
    return existing ? fs.openSync(path, "a+", options.mode) : create(path, options);
  } catch (error) {
    if (errorCode(error) === "EEXIST" && statIfPresent(path)) return openToAppend(path, options);
    if (errorCode(error) !== "EACCES" && errorCode(error) !== "EEXIST") throw error;
    return fs.openSync(path, errorCode(error) === "EACCES" ? "a" : "a+", options.mode);
  }
}

/** Exclusively, so that only a file of our own making is given an owner. */
function create(path: string, options: OpenOptions): number {
  fs.mkdirSync(dirname(path), { recursive: true });
  const descriptor = fs.openSync(path, "ax+", options.mode);
  makeLike(descriptor, options);
  if (options.fsync) syncFolder(dirname(path));
  return descriptor;
}

/** Makes a folder's names survive a power cut, on the systems that allow it. */
export function syncFolder(folder: string): void {
  const descriptor = ifAllowed(() => fs.openSync(folder, "r"));
  if (descriptor === undefined) return;
  ifAllowed(() => fs.fsyncSync(descriptor));
  ifAllowed(() => fs.closeSync(descriptor));
}
