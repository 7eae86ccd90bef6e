import type fs from "node:fs";
import { join } from "node:path";
import { isSameFile, statIfPresent } from "../../../src/archives/descriptors.js";
import { destinationOf } from "../../../src/archives/in-transit.js";
import { type Archive, GZIP, type Naming } from "../../../src/archives/naming.js";
import { move, remove } from "../custody.js";
import { FolderLock } from "./folder-lock.js";
import type { Listing } from "./listing.js";
import { Marks } from "./marks.js";

/** A name can be taken between the look and the move, by a writer that the lock did not keep out. */
const MAX_TRIES = 5;

/** The archives of one rolling path, which it may share with other writers. */
export class Archives {
  readonly marks: Marks;
  private readonly lock: FolderLock;

  constructor(
    readonly naming: Naming,
    readonly listing: Listing,
  ) {
    this.lock = new FolderLock(join(naming.home.folder, `.${naming.home.name}.lock`));
    this.marks = new Marks(naming.home, listing);
  }

  /** Oldest first. Where the live file is named by time, those before the one at `time`. */
  list(time = Infinity): Archive[] {
    return this.naming.list(time).filter(({ inTransit }) => !inTransit);
  }

  /** Where a file is now, since shifted names move. */
  find(file: fs.Stats): string | undefined {
    return this.list().findLast(({ path }) => isSameFile(statIfPresent(path), file))?.path;
  }

  /** Runs a task under the lock, once the moves that a kill cut short are finished. False if another writer has the lock. */
  runExclusive(task: () => void): boolean {
    return this.lock.run(() => {
      // Putting a file in place can leave it a second name, which would outlive the first.
      for (let tries = 0, left; tries < MAX_TRIES && (left = this.inTransit()).length > 0; tries++)
        for (const archive of left) this.recover(archive);
      task();
    });
  }

  /** Finishes the moves that a kill cut short, and removes the marks of the dead. */
  mend(): void {
    this.marks.inodes("tmp");
    if (this.inTransit().length > 0) this.runExclusive(() => {});
  }

  /** Makes a file the newest archive, and returns its path. `like` is the name that it had, or would have had, when live. */
  store(path: string, time: number, { like = path, last = false } = {}): string | undefined {
    const ending = like.endsWith(GZIP) && !this.naming.livePath(time).endsWith(GZIP) ? GZIP : "";
    for (let tries = 0; tries < MAX_TRIES && statIfPresent(path); tries++, this.listing.forget()) {
      const shifts = this.naming.shifts();
      // It stays where it is until `onArchive` has done with those that would have to move.
      if (shifts.length > 0 && this.marks.inodes("hold").size > 0) return undefined;
      if (!shifts.every(([from, to]) => this.move(from, to) === to)) continue;
      const target = this.naming.nextName(like.slice(0, like.length - ending.length), time, last) + ending;
      if ((path = this.move(path, target) ?? path) === target) return target;
    }
    return undefined;
  }

  move(from: string, to: string): string | undefined {
    try {
      const place = move(from, to);
      if (place) this.listing.add(place);
      return place;
    } catch (error) {
      this.listing.forget();
      throw error;
    }
  }

  private inTransit(): Archive[] {
    return this.naming.list(Infinity).filter(({ inTransit }) => inTransit);
  }

  private recover({ path }: Archive): void {
    const stats = statIfPresent(path);
    if (!stats) return;
    if (stats.nlink > 1 && remove(path, stats, () => this.find(stats) !== undefined)) return;
    const destination = destinationOf(path);
    const place = this.move(path, destination) ?? path;
    if (place !== destination) this.store(place, stats.mtimeMs, { like: destination });
  }
}
