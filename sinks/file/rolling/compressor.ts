import fs from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { type LogFile, openIfPresent } from "../../../src/archives/log-file.js";
import { type Archive, GZIP, namesIn, type Naming } from "../../../src/archives/naming.js";
import { builtin } from "../../../src/runtime/builtin.js";
import { afterRealDelay, realDate } from "../../../src/runtime/real-timers.js";
import { shared } from "../../../src/runtime/shared.js";
import { isSameFile, syncFolder } from "../open-file.js";
import type { FolderLock } from "./folder-lock.js";
import { hasEnded, thisOwner } from "./owner.js";
import { seal } from "./seal.js";

/** A temporary file that has not grown for this long has lost its writer. */
const STALE_AFTER = 60_000;

/** The temporary files that this thread is writing. */
const active = shared("compressing", () => new Set<string>());

/** Gzips archives on the thread pool, into a temporary file that takes the archive's place only when it is whole. */
export class Compressor {
  private temporary: string | undefined;

  constructor(
    private readonly naming: Naming,
    private readonly lock: FolderLock,
  ) {}

  /** Returns the path of the compressed archive, or `undefined` if another writer has taken it on or removed it. */
  async compress({ path }: Archive): Promise<string | undefined> {
    const source = openIfPresent(path, fs.constants.O_RDWR | fs.constants.O_APPEND);
    if (!source) return undefined;
    try {
      const { stats } = source;
      if (this.sweep().includes(String(stats.ino))) return undefined;
      const { folder, name } = this.naming.home;
      const temporary = (this.temporary = join(folder, `.${name}.${stats.ino}.${thisOwner()}.tmp`));
      active.add(temporary);
      await gzipInto(temporary, source);
      let result: string | undefined;
      const finish = (): void => void (result = this.temporary && this.replace(source, temporary));
      while (!this.lock.run(finish))
        await new Promise<void>((resolve) => afterRealDelay(100, resolve, { keepAlive: true }));
      return result;
    } finally {
      this.abandon();
      source.close();
    }
  }

  /** Gives up the archive in hand. Its source stays, for the next start. */
  abandon(): void {
    const { temporary } = this;
    this.temporary = undefined;
    if (temporary && active.delete(temporary)) fs.rmSync(temporary, { force: true });
  }

  /** Removes the temporary files of writers that are gone, and returns the inodes that living ones are compressing. */
  sweep(): string[] {
    const { folder, name } = this.naming.home;
    return namesIn(folder).flatMap((file) => {
      const [, inode, owner] =
        (file.startsWith(`.${name}.`) && /^(\d+)\.([\d-]+)\.tmp$/.exec(file.slice(name.length + 2))) || [];
      if (!inode || !owner) return [];
      const path = join(folder, file);
      const idle = realDate() - (fs.statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0);
      if (active.has(path) || (owner !== thisOwner() && !hasEnded(owner) && idle < STALE_AFTER)) return inode;
      fs.rmSync(path, { force: true });
      return [];
    });
  }

  /** The steps are in such an order that a crash after any of them leaves each line in one archive. */
  private replace({ descriptor, stats, position }: LogFile, temporary: string): string | undefined {
    // It is looked up again because shifted names move.
    const isSource = ({ path, compressed }: Archive): boolean => {
      const found = compressed ? undefined : fs.statSync(path, { throwIfNoEntry: false });
      return found !== undefined && isSameFile(found, stats);
    };
    const archive = this.naming.list(Infinity).find(isSource);
    if (!archive) return undefined;
    const { path } = archive;

    // A late writer may still take a name with a time in it for its live file, so it is moved out of reach first.
    const sealed = archive.wasLive ? this.naming.makeRoom(path, stats.mtimeMs) : path;
    if (sealed !== path) fs.renameSync(path, sealed);
    const late = seal(descriptor, position);
    // A gzip file may hold several members, which read back as one.
    if (late.length > 0) fs.appendFileSync(temporary, builtin("zlib")!.gzipSync(late));
    fs.utimesSync(temporary, stats.atimeMs / 1000, stats.mtimeMs / 1000);
    fs.renameSync(temporary, sealed + GZIP);
    syncFolder(dirname(sealed));
    fs.unlinkSync(sealed);
    if (fs.existsSync(path + GZIP)) return sealed + GZIP;
    fs.renameSync(sealed + GZIP, path + GZIP);
    return path + GZIP;
  }
}

async function gzipInto(path: string, source: LogFile): Promise<void> {
  const { mode } = source.stats;
  const output = fs.openSync(path, "w", mode);
  try {
    fs.fchmodSync(output, mode);
    await builtin("stream")!.promises.pipeline(
      source.unread(),
      builtin("zlib")!.createGzip({ chunkSize: 2 ** 16 }),
      async (parts) => {
        for await (const part of parts) await promisify(fs.writeFile)(output, part as Buffer);
      },
    );
    await promisify(fs.fsync)(output);
  } finally {
    fs.closeSync(output);
  }
}
