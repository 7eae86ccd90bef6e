import fs from "node:fs";
import { statIfPresent } from "../../src/archives/descriptors.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { realDate } from "../../src/runtime/real-timers.js";
import { writeFully } from "../bytes/write-fully.js";
import { removeFromSpool, renameInSpool } from "../file/custody.js";
import { hasEnded, isNearby, thisOwner } from "../file/rolling/owner.js";
import type { Trouble } from "../shipping/delivery.js";
import { type ListedRun, NOBODY, pathOf, type RunName, seedOf } from "./names.js";
import { payloadOf, recordAt, recordOf, viewOf } from "./record.js";

/** A claim that has not been renewed for this long may be taken. Its owner renews it each second. */
const LEASE = 5000;

/** The same, where the owner's process seems to be running. It may be stuck, or its number may have been used again. */
const LEASE_OF_THE_LIVING = 60_000;

const CURSOR_SIZE = 32;

/** The version of the notes that have a `progress`. */
const NOTES_VERSION = 2;

/** What a run's writer leaves for whoever sends its events. */
export interface Notes {
  /** The transport's. */
  readonly note?: string | undefined;
  /** The other destinations that it has seen in the folder. Their sinks are not to take the run for theirs. */
  readonly beside?: readonly string[];
  /** The destination of a sink that took its place, as at a reload. That one is to take it. */
  readonly successor?: string;
  /** Events that are missing below this serial were dropped and counted. */
  readonly counted?: number;
  readonly progress?: Progress | undefined;
}

/** Serials from one up to another. */
export type Range = readonly [from: number, to: number];

/** How far a run had come when its notes were written. */
export interface Progress {
  readonly cursor: number;
  /** The serial after its last event. */
  readonly end: number;
  readonly waiting: number;
  /** The events past the cursor that have arrived or been refused. */
  readonly settled: readonly Range[];
  /** Of the batch at the cursor. */
  readonly trouble?: Trouble | undefined;
}

/** The right to send a run and to delete its files. It is a file, and of two who rename that, one succeeds. */
export class Claim {
  readonly path: string;
  private readonly seed: number;
  private renewed = realDate();
  /** Kept open only from the first change of the cursor, so that runs which wait for their turn take no descriptor. */
  private descriptor: number | undefined = undefined;

  private constructor(
    private readonly folder: string,
    private readonly name: RunName,
  ) {
    this.path = pathOf(folder, name, `${thisOwner()}.claim`);
    this.seed = seedOf(name);
  }

  static create(folder: string, name: RunName): Claim {
    const claim = new Claim(folder, name);
    fs.closeSync(fs.openSync(claim.path, "a", 0o600));
    return claim;
  }

  /** Takes over a run that is not in use. Returns nothing if somebody else was faster. */
  static take(folder: string, run: ListedRun): Claim | undefined {
    const [old, ...others] = run.claims;
    const claim = old ? new Claim(folder, run) : Claim.create(folder, run);
    // Renewed first, or it could be taken from us at once.
    if (old) ifAllowed(() => touch(old.path));
    if (old && !renameInSpool(old.path, claim.path)) return undefined;
    for (const path of [...others.map((other) => other.path), ...run.scraps]) removeFromSpool(path);
    return claim;
  }

  /** Whether it is still ours. */
  isHeld(): boolean {
    return statIfPresent(this.path) !== undefined;
  }

  /** Whether it was ever due for another process to take. If not, and it has gone, it was deleted. */
  mayHaveLapsed(): boolean {
    return Math.abs(realDate() - this.renewed) > LEASE / 2;
  }

  /** Returns false if it is no longer ours. */
  renew(): boolean {
    try {
      touch(this.path);
    } catch (error) {
      if (errorCode(error) === "ENOENT") return false;
      throw error;
    }
    this.renewed = realDate();
    return true;
  }

  /** Notes the serial of the first event that has not been confirmed. */
  writeCursor(cursor: number): void {
    this.write(recordOf(cursor, 0, "", this.seed), 0);
  }

  writeNotes(notes: Notes): void {
    const wasOpen = this.descriptor !== undefined;
    try {
      this.write(recordOf(0, 0, JSON.stringify({ ...notes, version: NOTES_VERSION }), this.seed), CURSOR_SIZE);
    } finally {
      if (!wasOpen) this.closeFile();
    }
  }

  /** Gives it up, for the next process or, if the run is empty, for good. */
  release(isEmpty: boolean): void {
    this.closeFile();
    if (isEmpty) removeFromSpool(this.path);
    else renameInSpool(this.path, pathOf(this.folder, this.name, `${NOBODY}.claim`));
  }

  closeFile(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) ifAllowed(() => fs.closeSync(descriptor));
  }

  /** A claim that has gone is noticed, and dealt with, when it is next checked. */
  private write(bytes: Uint8Array, at: number): void {
    if (this.descriptor === undefined && !this.isHeld()) return;
    this.descriptor ??= fs.openSync(this.path, "r+");
    const shortfall = writeFully(this.descriptor, bytes, { at });
    if (shortfall) throw shortfall.error;
  }
}

function touch(path: string): void {
  const now = realDate() / 1000;
  fs.utimesSync(path, now, now);
}

/** What a run's claim says. The cursor is `undefined` if the claim is missing or spoiled. */
export function readClaim(path: string | undefined, run: RunName): { cursor: number | undefined; notes: Notes } {
  const bytes = (path && ifAllowed(() => fs.readFileSync(path))) || Buffer.alloc(0);
  const [cursor, record] = [0, CURSOR_SIZE].map((at) => recordAt(bytes, viewOf(bytes), at, seedOf(run)));
  const { version, progress, ...notes } = record ? JSON.parse(payloadOf(record)) : {};
  return { cursor: cursor?.serial, notes: version === NOTES_VERSION ? { ...notes, progress } : notes };
}

/** Whether a run seems to be in use. A wrong no can send events twice, and never loses one. */
export function isInUse({ claims, segments }: ListedRun): boolean {
  const changeOf = (path: string): number => statIfPresent(path)?.mtimeMs ?? realDate();
  const isWithin = (lease: number, path: string): boolean => Math.abs(realDate() - changeOf(path)) < lease;
  // A listing can miss a claim that is being renamed.
  if (claims.length === 0) return segments.some(({ path }) => isWithin(LEASE, path));
  return claims.some(({ owner, path }) => {
    if (owner === NOBODY || hasEnded(owner)) return false;
    if (!isNearby(owner)) return isWithin(LEASE, path);
    // A container that restarts gives its program the same number again.
    const isForerunner = owner.split("-")[1] === String(process.pid) && !isWithin(process.uptime() * 1000, path);
    return !isForerunner && isWithin(LEASE_OF_THE_LIVING, path);
  });
}
