import fs from "node:fs";
import { join } from "node:path";
import { statIfPresent } from "../../../src/archives/descriptors.js";
import { type Naming, wordsOf } from "../../../src/archives/naming.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import { afterRealDelay, realDate } from "../../../src/runtime/real-timers.js";
import { removeScratch } from "../custody.js";
import type { Listing } from "./listing.js";
import { hasEnded, thisOwner } from "./owner.js";

/** `"tmp"` is a compressed copy in the making. `"hold"` is empty, and keeps an archive as it is for `onArchive`. */
type Kind = "tmp" | "hold";

export interface Mark {
  readonly path: string;
  remove(): void;
}

/** A mark that has not been touched for this long has lost its writer. */
const STALE_AFTER = 60_000;

/** The inodes that this writer has marked, for each rolling path and kind. */
const ours = new Map<string, Set<string>>();

/** Hidden files, `.app.log.inode.owner.kind`, by which a writer tells all others what it is doing with an archive. */
export class Marks {
  constructor(
    private readonly home: Naming["home"],
    private readonly listing: Listing,
  ) {}

  make(kind: Kind, { ino, mode }: fs.Stats): Mark {
    const path = join(this.home.folder, `.${this.home.name}.${ino}.${thisOwner()}.${kind}`);
    const create = (): void => fs.writeFileSync(path, "", { mode: (mode & 0o777) | 0o600 });
    // On a full disk, a hold still binds this process.
    if (kind === "hold") ifAllowed(create);
    else create();
    const own = ours.get(this.id(kind)) ?? new Set();
    ours.set(this.id(kind), own.add(String(ino)));
    this.listing.add(path);
    let cancel: () => void;
    const touchLater = (): void => {
      cancel = afterRealDelay(
        STALE_AFTER / 4,
        () => (ifAllowed(() => fs.utimesSync(path, realDate() / 1000, realDate() / 1000)), touchLater()),
      );
    };
    touchLater();
    let removed = false;
    const remove = (): void => {
      if (removed) return;
      removed = true;
      cancel();
      if (own.delete(String(ino)) && own.size === 0) ours.delete(this.id(kind));
      // One that cannot be removed now goes at the next look.
      ifAllowed(() => removeScratch(path));
    };
    return { path, remove };
  }

  /** The inodes that living writers have marked. The marks of those that are gone are removed. */
  inodes(kind: Kind): Set<string> {
    const { folder, name } = this.home;
    const inodes = new Set(ours.get(this.id(kind)));
    for (const file of this.listing.namesIn(folder, wordsOf(name))) {
      const match = file.startsWith(`.${name}.`) && /^(\d+)\.([\d-]+)\.(tmp|hold)$/.exec(file.slice(name.length + 2));
      if (!match) continue;
      const [path, owner] = [join(folder, file), match[2]!];
      const isFresh = (): boolean => realDate() - (statIfPresent(path)?.ctimeMs ?? 0) < STALE_AFTER;
      if (owner === thisOwner() ? !ours.get(this.id(match[3] as Kind))?.has(match[1]!) : hasEnded(owner) || !isFresh())
        ifAllowed(() => removeScratch(path));
      else if (match[3] === kind) inodes.add(match[1]!);
    }
    return inodes;
  }

  private id(kind: Kind): string {
    return join(this.home.folder, `${this.home.name}.${kind}`);
  }
}
