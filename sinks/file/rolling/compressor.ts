import fs from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { type Archive, GZIP, namesIn, type Naming } from "../../../src/archives/naming.js";
import { builtin } from "../../../src/runtime/builtin.js";
import { errorCode } from "../../../src/runtime/error-code.js";
import { afterRealDelay, realDate } from "../../../src/runtime/real-timers.js";
import { shared } from "../../../src/runtime/shared.js";
import { isSameFile, readRange, syncFolder } from "../open-file.js";
import type { FolderLock } from "./folder-lock.js";
import { hasEnded, thisOwner } from "./owner.js";
import { seal } from "./seal.js";

/** A temporary file that has not grown for this long has lost its writer. */
const STALE_AFTER = 60_000;

const BLOCK = 2 ** 20;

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
    let source: number;
    try {
      source = fs.openSync(path, fs.constants.O_RDWR | fs.constants.O_APPEND);
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw error;
    }
    try {
      const stats = fs.fstatSync(source);
      if (this.sweep().includes(String(stats.ino))) return undefined;
      const { folder, name } = this.naming.home;
      const temporary = (this.temporary = join(folder, `.${name}.${stats.ino}.${thisOwner()}.tmp`));
      active.add(temporary);
      await gzipInto(temporary, source, stats);
      let result: string | undefined;
      const finish = (): void => void (result = this.temporary && this.replace(source, stats, temporary));
      while (!this.lock.run(finish))
        await new Promise<void>((resolve) => afterRealDelay(100, resolve, { keepAlive: true }));
      return result;
    } finally {
      this.abandon();
      fs.closeSync(source);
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

  private replace(source: number, stats: fs.Stats, temporary: string): string | undefined {
    // It is looked up again because shifted names move.
    const isSource = ({ path, compressed }: Archive): boolean => {
      const found = compressed ? undefined : fs.statSync(path, { throwIfNoEntry: false });
      return found !== undefined && isSameFile(found, stats);
    };
    const path = this.naming.list(Infinity).find(isSource)?.path;
    if (path === undefined) return undefined;

    // A twin is from a run that ended at this very step, unless a late writer has made the same name anew.
    const twin = fs.statSync(path + GZIP, { throwIfNoEntry: false });
    const nameIsTaken = this.naming.moves && twin && Math.abs(twin.mtimeMs - stats.mtimeMs) > 1;
    const target = (nameIsTaken ? this.naming.makeRoom(path, stats.mtimeMs) : path) + GZIP;

    const late = readRange(source, stats.size);
    appendMember(temporary, late);
    fs.utimesSync(temporary, stats.atimeMs / 1000, stats.mtimeMs / 1000);
    fs.renameSync(temporary, target);
    syncFolder(this.naming.home.folder);
    fs.unlinkSync(path);
    appendMember(target, seal(source, stats.size + late.length));
    return target;
  }
}

async function gzipInto(path: string, source: number, { size, mode }: fs.Stats): Promise<void> {
  async function* blocks(): AsyncGenerator<Buffer> {
    for (let at = 0; at < size;) {
      const block = Buffer.allocUnsafe(Math.min(BLOCK, size - at));
      const { bytesRead } = await promisify(fs.read)(source, block, 0, block.length, at);
      if (bytesRead === 0) throw new Error("an archive shrank while it was being compressed");
      at += bytesRead;
      yield block.subarray(0, bytesRead);
    }
  }
  const output = fs.openSync(path, "w", mode);
  try {
    fs.fchmodSync(output, mode);
    await builtin("stream")!.promises.pipeline(
      blocks,
      builtin("zlib")!.createGzip({ chunkSize: BLOCK / 4 }),
      async (parts) => {
        for await (const part of parts) await promisify(fs.writeFile)(output, part as Buffer);
      },
    );
    await promisify(fs.fsync)(output);
  } finally {
    fs.closeSync(output);
  }
}

/** A gzip file may hold several members, which read back as one. */
function appendMember(path: string, bytes: Buffer): void {
  if (bytes.length > 0) fs.appendFileSync(path, builtin("zlib")!.gzipSync(bytes));
}
