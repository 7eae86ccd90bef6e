import fs from "node:fs";
import { dirname } from "node:path";
import { isSameFile, readRange, statIfPresent } from "../../../src/archives/descriptors.js";
import { inTransitTo } from "../../../src/archives/in-transit.js";
import { type LogFile, openIfPresent } from "../../../src/archives/log-file.js";
import { GZIP } from "../../../src/archives/naming.js";
import { errorCode } from "../../../src/runtime/error-code.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { afterRealDelay } from "../../../src/runtime/real-timers.js";
import { remove } from "../custody.js";
import { syncFolder } from "../open-to-append.js";
import { randomHex } from "../random-hex.js";
import type { Archives } from "./archives.js";
import { gzipInto, isStartOf } from "./gzip-file.js";
import type { Mark } from "./marks.js";

/** A late writer can spoil a copy by adding to its source. After this many, the archive waits for the next round. */
const MAX_TRIES = 5;

/** Gzips archives into a temporary file, which takes the archive's place only when it is whole. */
export class Compressor {
  private temporary: Mark | undefined;

  /** `onDone` hears of each compressed archive, under the lock. */
  constructor(
    private readonly archives: Archives,
    private readonly onDone: (path: string) => void,
  ) {}

  /** Does nothing if another writer has taken the archive on, or removed it. */
  async compress(file: fs.Stats): Promise<void> {
    const { archives } = this;
    const isTaken = (): boolean =>
      (["tmp", "hold"] as const).some((kind) => archives.marks.inodes(kind).has(String(file.ino)));
    for (let tries = 0, again = true; again && tries < MAX_TRIES; tries++) {
      const path = isTaken() ? undefined : archives.find(file);
      const source = path && !path.endsWith(GZIP) && openIfPresent(path);
      if (!source) return;
      try {
        again = await this.attempt(source);
      } finally {
        this.abandon();
        source.close();
      }
    }
  }

  /** Gives up the archive in hand. Its source stays, for the next start. */
  abandon(): void {
    this.temporary?.remove();
    this.temporary = undefined;
  }

  /** Resolves with whether to try again. */
  private async attempt(source: LogFile): Promise<boolean> {
    const { path } = (this.temporary = this.archives.marks.make("tmp", source.stats));
    // A kill can leave an archive beside its own compressed copy.
    const earlier = openIfPresent(source.path + GZIP);
    try {
      const isRedundant = earlier && (await isStartOf(earlier, source));
      await gzipInto(path, source);
      let again = false;
      const finish = (): void => {
        if (this.temporary) again = this.replace(source, path, earlier?.stats, isRedundant === true);
      };
      while (!this.archives.runExclusive(finish))
        await new Promise<void>((resolve) => afterRealDelay(100, resolve, { keepAlive: true }));
      return again;
    } catch (error) {
      // The copy was given up, or another writer took us for dead and removed it.
      if (errorCode(error) === "ENOENT") return false;
      throw error;
    } finally {
      earlier?.close();
    }
  }

  /** A kill after any step leaves each line in a file that readers and the next start find. */
  private replace(source: LogFile, temporary: string, earlier: fs.Stats | undefined, isRedundant: boolean): boolean {
    const { archives } = this;
    const now = fs.fstatSync(source.descriptor);
    const path = archives.find(now);
    if (!path) return false;
    if (!source.sealed && now.size !== source.position) return true;
    const target = path + GZIP;
    const present = statIfPresent(target);
    // One that has come since has not been compared with the source.
    if (present && !isSameFile(earlier, present)) return true;
    if (present && isRedundant && !remove(target, present)) return true;
    // The name is taken by other lines, as when a date comes round again.
    if (present && !isRedundant) return archives.store(path, now.mtimeMs) !== undefined;

    ifAllowed(() => fs.utimesSync(temporary, now.atimeMs / 1000, now.mtimeMs / 1000));
    const publish = (): boolean =>
      archives.move(temporary, target) !== undefined && (syncFolder(dirname(target)), true);
    if (!remove(path, now, () => publish() && fs.fstatSync(source.descriptor).size === now.size)) return true;
    this.rescue(source, now, path);
    this.onDone(target);
    return false;
  }

  /** A writer may have added to the source in its last moment, and without the lock would believe those lines safe. */
  private rescue({ descriptor }: LogFile, removed: fs.Stats, path: string): void {
    const late = readRange(descriptor, removed.size);
    if (late.length === 0) return;
    // Written straight to a name in transit, from which the next look at the folder takes it on.
    fs.writeFileSync(inTransitTo(path, randomHex(12)), late, { flag: "wx", mode: removed.mode });
    this.archives.listing.forget();
  }
}
