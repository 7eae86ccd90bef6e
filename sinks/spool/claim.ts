import fs from "node:fs";
import { closingOnError, statIfPresent } from "../../src/archives/descriptors.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { realDate } from "../../src/runtime/real-timers.js";
import { writeFully } from "../bytes/write-fully.js";
import { removeFromSpool, renameInSpool } from "../file/custody.js";
import { hasEnded, isNearby, thisOwner } from "../file/rolling/owner.js";
import { viewOf } from "./checksum.js";
import { type Listed, NOBODY, pathOf, type StreamName } from "./names.js";
import { payloadOf, recordAt, recordOf } from "./record.js";

/** A claim that has not been renewed for this long may be taken. Its owner renews it each second. */
const LEASE = 5000;

/** The same, where the owner's process seems to be running. It may be stuck, or its number may have been used again. */
const LEASE_OF_THE_LIVING = 60_000;

const CURSOR_SIZE = 32;

/** What a stream's writer leaves for whoever sends its events. */
export interface Notes {
  /** The transport's. */
  readonly note?: string | undefined;
  /** The other destinations that it has seen in the folder. Their sinks are not to take the stream for theirs. */
  readonly beside?: readonly string[];
  /** The destination of a sink that took its place, as at a reload. That one is to take it. */
  readonly successor?: string;
  /** Events that are missing below this serial were dropped and counted. */
  readonly counted?: number;
}

/** The right to send a stream and to delete its files. It is a file, and of two who rename that, one succeeds. */
export class Claim {
  private renewed = realDate();

  private constructor(
    private readonly pathFor: (owner: string) => string,
    private readonly descriptor: number,
    private readonly seed: number,
  ) {}

  /** Opens the claim of a new stream, or one that `take` has given us. */
  static open(folder: string, name: StreamName, seed: number): Claim {
    const pathFor = (owner: string): string => pathOf(folder, name, `${owner}.claim`);
    const { O_RDWR, O_CREAT } = fs.constants;
    return new Claim(pathFor, fs.openSync(pathFor(thisOwner()), O_RDWR | O_CREAT, 0o600), seed);
  }

  /** Takes over a stream that is not in use. Returns nothing if somebody else was faster. */
  static take(folder: string, stream: Listed, seed: number): Claim | undefined {
    const [old, ...others] = stream.claims;
    const now = realDate() / 1000;
    // Renewed first, or it could be taken from us at once.
    if (old) ifAllowed(() => fs.utimesSync(old.path, now, now));
    if (old && !renameInSpool(old.path, pathOf(folder, stream, `${thisOwner()}.claim`))) return undefined;
    const claim = Claim.open(folder, stream, seed);
    closingOnError(claim.descriptor, () =>
      [...others.map(({ path }) => path), ...stream.scraps].forEach(removeFromSpool),
    );
    return claim;
  }

  /** Whether it is still ours. */
  isHeld(): boolean {
    return statIfPresent(this.pathFor(thisOwner())) !== undefined;
  }

  /** Whether it was ever due for another process to take. If not, and it has gone, it was deleted. */
  mayHaveLapsed(): boolean {
    return Math.abs(realDate() - this.renewed) > LEASE / 2;
  }

  renew(): void {
    const now = realDate();
    fs.futimesSync(this.descriptor, now / 1000, now / 1000);
    this.renewed = now;
  }

  /** Notes the serial of the first event that has not been confirmed. */
  writeCursor(cursor: number): void {
    this.write(recordOf(cursor, 0, "", this.seed), 0);
  }

  writeNotes(notes: Notes): void {
    this.write(recordOf(0, 0, JSON.stringify(notes), this.seed), CURSOR_SIZE);
  }

  /** Gives it up, for the next process or, if the stream is empty, for good. */
  release(isEmpty: boolean): void {
    ifAllowed(() => fs.closeSync(this.descriptor));
    const path = this.pathFor(thisOwner());
    if (isEmpty) removeFromSpool(path);
    else renameInSpool(path, this.pathFor(NOBODY));
  }

  private write(bytes: Uint8Array, at: number): void {
    const shortfall = writeFully(this.descriptor, bytes, { at });
    if (shortfall) throw shortfall.error;
  }
}

/** What a stream's claim says. Without a sound cursor, all that is left of the stream is sent. */
export function readClaim(path: string | undefined, seed: number): { cursor: number; notes: Notes } {
  const bytes = (path && ifAllowed(() => fs.readFileSync(path))) || Buffer.alloc(0);
  const [cursor, notes] = [0, CURSOR_SIZE].map((at) => recordAt(bytes, viewOf(bytes), at, seed));
  return { cursor: cursor?.serial ?? 0, notes: notes ? JSON.parse(payloadOf(notes)) : {} };
}

/** Whether a stream seems to be in use. A wrong no can send events twice, and never loses one. */
export function isInUse({ claims, segments }: Listed): boolean {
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
