import { statIfPresent } from "../../../src/archives/descriptors.js";
import type { Archive } from "../../../src/archives/naming.js";
import { FaultReporter } from "../../../src/diagnostics/fault-reporter.js";
import { exit } from "../../../src/lifecycle/exit.js";
import type { Frame, Work } from "../../../src/lifecycle/frame.js";
import { dispatcher } from "../../../src/lifecycle/dispatcher.js";
import { detached } from "../../../src/runtime/detached.js";
import { prepareAnnouncement } from "./announcer.js";
import type { Archives } from "./archives.js";
import { Compressor } from "./compressor.js";
import { prune, type Retention } from "./retention.js";
import type { RollingSettings } from "./rolling-options.js";

/** What a keeper needs to know of the file that is being written. */
export interface Writer {
  /** The present by the events' time or the system's, whichever is earlier. Unknown until the first event. */
  now(): number | undefined;
  /** Settles when the writes so far have reached their files. */
  written(): Promise<void>;
}

/** What happens to archives after rotation: compression, the user's callback, and retention. It never throws. */
export class ArchiveKeeper {
  /** The calls of `tidy` that wait for the next scan of the folder. */
  private readonly requests: Work[] = [];
  private readonly announcements: (() => void)[] = [];
  private compressing = false;
  private readonly compressor: Compressor | undefined;
  private readonly faults: FaultReporter;
  private abandoned = false;

  constructor(
    private readonly frame: Frame,
    private readonly archives: Archives,
    private readonly settings: RollingSettings,
    private readonly writer: Writer,
  ) {
    this.compressor = settings.compress
      ? new Compressor(archives, (path) => this.announcements.push(this.prepare(path)))
      : undefined;
    this.faults = new FaultReporter(frame.name);
  }

  /** A file has become an archive. Returns what to call once its last write has arrived. */
  archived(path: string): () => void {
    this.archives.listing.add(path);
    const announce = this.compressor ? undefined : this.prepare(path);
    return () => (announce?.(), this.tidy());
  }

  /** Brings the folder to what the options ask for, whichever run left it as it is. */
  tidy(): void {
    this.faults.attempt(() => this.archives.mend());
    if (!this.compressor) return this.prune();
    if (this.abandoned || exit.begun) return this.pruneUnfinished();
    const { compressor, requests } = this;
    if (requests.at(-1)?.era !== dispatcher.era) requests.push(this.frame.beginWork());
    if (!this.compressing) void detached(() => this.compressAll(compressor));
  }

  private prepare(path: string): () => void {
    return prepareAnnouncement(this.frame, this.archives, path, this.settings, () => this.tidy());
  }

  private abandon(): void {
    this.abandoned = true;
    this.compressor?.abandon();
    this.pruneUnfinished();
  }

  private list(): Archive[] {
    return this.archives.list(this.writer.now() ?? Date.now());
  }

  private async compressAll(compressor: Compressor): Promise<void> {
    const letGo = this.frame.addBuffer({ discard: () => this.abandon() });
    this.compressing = true;
    await undefined;
    while (this.requests.length > 0 && !this.abandoned) {
      const served = this.requests.splice(0);
      const waiting =
        this.faults.attempt(() =>
          this.list().flatMap(({ path, compressed }) => (compressed ? [] : (statIfPresent(path) ?? []))),
        ) ?? [];
      if (waiting.length > 0) await this.writer.written();
      for (const file of waiting) {
        if (this.abandoned) break;
        await compressor.compress(file).catch((error: unknown) => this.faults.failed(error));
        for (const announce of this.announcements.splice(0)) served[0]!.run(announce);
        // Those still to be compressed are about to shrink, so they are not judged yet.
        this.prune(({ compressed }) => compressed);
      }
      if (this.requests.length === 0 && !this.abandoned) this.prune();
      for (const work of served) work.end();
    }
    this.compressing = false;
    letGo();
  }

  /** Archives that the next start will compress are not judged by their present size, nor before `onArchive` has had them. */
  private pruneUnfinished(): void {
    this.prune(({ compressed }) => compressed);
    if (!this.settings.onArchive) this.prune(undefined, { ...this.settings, maxTotalSize: undefined });
  }

  private prune(judged: (archive: Archive) => boolean = () => true, retention: Retention = this.settings): void {
    this.faults.attempt(() => prune(this.archives, () => this.list().filter(judged), retention, this.writer.now()));
  }
}
