import { statIfPresent } from "../../../src/archives/descriptors.js";
import type { Naming } from "../../../src/archives/naming.js";
import { FaultReporter } from "../../../src/diagnostics/fault-reporter.js";
import type { LogEvent } from "../../../src/events/log-event.js";
import type { Frame } from "../../../src/lifecycle/frame.js";
import { ifAllowed } from "../../../src/runtime/if-allowed.js";
import type { Chunk } from "../../bytes/chunk.js";
import { Gatherer } from "../../bytes/gatherer.js";
import type { Pace } from "../../pace.js";
import type { Outlet } from "../../sink.js";
import type { AgeWatch } from "../age-watch.js";
import type { Write } from "../appender.js";
import { gatherOptions } from "../file-options.js";
import { likenessOf } from "../likeness.js";
import { LiveFile } from "../live-file.js";
import type { OpenFile } from "../open-file.js";
import { ArchiveKeeper } from "./archive-keeper.js";
import { Archives } from "./archives.js";
import { EventClock } from "./event-clock.js";
import { FileDates } from "./file-dates.js";
import { missedArchive } from "./late-write.js";
import type { Listing } from "./listing.js";
import type { RollingSettings } from "./rolling-options.js";

/** What the rolling files of one sink have in common. */
export interface Surroundings {
  readonly frame: Frame;
  readonly settings: RollingSettings;
  readonly pace: Pace;
  readonly listing: Listing;
  readonly ages: AgeWatch;
}

const DEFAULT_MAX_SIZE = 10 * 2 ** 20;

/** Decides which file each record goes to. All that it knows of the files it reads from them, so writers can share them. */
export class RollingFile implements Outlet {
  private readonly keeper: ArchiveKeeper;
  private readonly frame: Frame;
  private readonly gatherer: Gatherer;
  private readonly live: LiveFile;
  private readonly clock: EventClock;
  private readonly dates: FileDates;
  private readonly ages: AgeWatch;
  private readonly archives: Archives;
  private readonly faults: FaultReporter;
  private readonly maxSize: number;
  private readonly rotatesOnStart: boolean;
  /** Records that reached a file only after another writer had compressed it. */
  private readonly missed: Chunk[] = [];
  private closed = false;

  constructor(
    private readonly naming: Naming,
    { frame, settings, pace, listing, ages }: Surroundings,
  ) {
    this.frame = frame;
    this.ages = ages;
    this.maxSize = settings.maxSize ?? (settings.every || naming.moves ? Infinity : DEFAULT_MAX_SIZE);
    this.rotatesOnStart = settings.rotateOnStart === true && frame.isFirstTime(`rotate ${frame.name}`);
    this.clock = new EventClock(frame, settings, naming.moves);
    this.dates = new FileDates(this.clock, settings, naming.moves);
    this.faults = new FaultReporter(frame.name);
    this.archives = new Archives(naming, listing);
    this.keeper = new ArchiveKeeper(frame, this.archives, settings, {
      now: () => (this.clock.started ? Math.min(this.clock.now, Date.now()) : this.closed ? Date.now() : undefined),
      written: () => new Promise((resolve) => this.live.appender.afterWrites(resolve)),
    });
    this.gatherer = new Gatherer(frame, gatherOptions(settings, pace), (chunk, routine) =>
      this.deliver(chunk, routine),
    );
    const written = settings.compress ? (write: Write) => this.checkArrival(write) : undefined;
    // What is to be archived at the start is not emptied first.
    const append = settings.rotateOnStart || settings.append;
    this.live = new LiveFile(frame, naming.livePath(Date.now()), { ...settings, append }, written);
    // A file that is named by time has to wait for the first event's.
    if (!naming.moves) this.start();
  }

  write(event: LogEvent): void {
    const time = event?.time;
    if (!this.clock.tick(time)) this.changePeriod(time);
    this.gatherer.add(event);
  }

  rotateNow(): void {
    if (this.closed) return;
    this.gatherer.flush();
    const file = this.naming.moves && !this.clock.started ? undefined : this.live.current();
    if (file?.regular && file.size > 0 && this.rotate(file)) this.live.current();
  }

  close(): void {
    this.closed = true;
    this.gatherer.flush();
    this.gatherer.letGo();
    if (!this.clock.started) this.keeper.tidy();
    this.closeWhenWritten();
  }

  private start(): void {
    // A script that root runs may be the first to log on a new day.
    const newest = this.naming.moves && ifAllowed(() => statIfPresent(this.archives.list().at(-1)!.path));
    if (newest) this.live.likeness = { ...likenessOf(newest), mode: (newest.mode & 0o777) | 0o600 };
    if (this.rotatesOnStart) this.rotateNow();
    this.live.current();
    this.keeper.tidy();
  }

  private changePeriod(eventTime: number): void {
    const time = this.clock.judge(eventTime, () => this.isBlank());
    if (time === undefined) return;
    const { started } = this.clock;
    this.gatherer.flush();
    this.clock.enter(time);
    const left = this.live.path;
    this.live.path = this.naming.livePath(this.clock.period.start);
    if (!started) return this.naming.moves ? this.start() : this.keeper.tidy();
    if (this.live.path !== left) this.retire(this.keeper.archived(left));
  }

  private isBlank(): boolean {
    return !ifAllowed(() => this.archives.list().length) && (this.naming.moves || !this.live.current()?.size);
  }

  private deliver(chunk: Chunk, routine = false): void {
    for (let mayRotate = true; chunk.count > 0; routine = false) {
      const file = this.live.current(chunk, routine);
      if (!file) break;
      const count = mayRotate && file.regular ? this.countThatFit(file, chunk) : chunk.count;
      if (count === 0) {
        mayRotate = this.rotate(file);
        continue;
      }
      this.live.write(file, chunk.slice(0, count));
      this.dates.wrote(file, this.live.appender);
      chunk = chunk.slice(count);
      this.writeMissed();
    }
    this.ages.sawEventAt(this.clock.now);
  }

  private countThatFit(file: OpenFile, chunk: Chunk): number {
    if (this.dates.isOutdated(file)) return 0;
    const count = chunk.countWithin(this.maxSize - (file.size || this.live.headerSize));
    return file.size === 0 ? Math.max(count, 1) : count;
  }

  /** Moves a file out of the way, unless another writer just has. Returns false if it has to stay for now. */
  private rotate(file: OpenFile): boolean {
    let afterWrites: (() => void) | undefined;
    try {
      this.archives.runExclusive(() => {
        const archive =
          file.isAtPath() &&
          this.archives.store(file.path, this.dates.dateOf(file), { last: this.dates.mayBeNewer(file) });
        if (archive) afterWrites = this.keeper.archived(archive);
      });
      if (!afterWrites) return !file.isAtPath();
    } catch (error) {
      this.faults.failed(error);
      return false;
    }
    this.faults.succeeded();
    this.retire(afterWrites);
    return true;
  }

  private retire(afterWrites: () => void): void {
    this.live.letGo();
    this.live.appender.afterWrites(afterWrites);
  }

  private checkArrival(write: Write): void {
    if (!missedArchive(write, this.archives)) return;
    // Not written from here, which is deep inside another write.
    this.missed.push(write.chunk.copy());
    this.frame.runAfterDispatch(() => this.writeMissed());
  }

  private writeMissed(): void {
    while (this.missed.length > 0) this.deliver(this.missed.shift()!);
  }

  /** A write that is still under way may yet have to be made again. */
  private closeWhenWritten(): void {
    const { appender } = this.live;
    const retry = (): void => this.frame.runAfterDispatch(() => this.closeWhenWritten());
    if (appender.isBusy || this.missed.length > 0) appender.afterWrites(retry);
    else this.live.close();
  }
}
