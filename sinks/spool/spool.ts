import { hash } from "../../operators/keys/hash.js";
import { statIfPresent } from "../../src/archives/descriptors.js";
import { namesIn } from "../../src/archives/naming.js";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { FATAL, TRACE } from "../../src/events/level.js";
import { exit } from "../../src/lifecycle/exit.js";
import type { Bounds } from "../../src/queue/bounds.js";
import { realNow } from "../../src/runtime/real-timers.js";
import type { Chunk } from "../bytes/chunk.js";
import { newToken, timeOf } from "../shipping/transport.js";
import { type Survey, survey } from "./adopt.js";
import { Claim } from "./claim.js";
import { Overflow } from "./make-room.js";
import { type ListedRun, type RunName, runsAmong, VERSION } from "./names.js";
import { type Disk, OwnRun } from "./own-run.js";
import { highestLevelIn, levelAt } from "./record.js";
import type { SpoolRun } from "./spool-run.js";

export interface SpoolSettings extends Bounds {
  readonly folder: string;
  readonly maxSize: number;
}

/** Whose events a spool holds, and in what form. */
export interface Label {
  readonly kind: string;
  readonly destination: string;
  readonly note: string | undefined;
}

/** Sinks that start or end within this many milliseconds do so together. */
const HANDOVER = 200;

const MEGABYTE = 2 ** 20;

/** If dropping this many bytes from a full disk has not made room for one write, something else is filling the disk. */
const MOST_FREED_IN_VAIN = 128 * 1024;

/** A file is at most a sixteenth of the spool. `drop-least-severe` rewrites files during a log call, so its files are small. */
function segmentSizeFor({ maxSize, overflow }: SpoolSettings): number {
  const usual =
    overflow === "drop-least-severe" ? MEGABYTE : Math.max(4 * MEGABYTE, Math.min(maxSize / 256, 64 * MEGABYTE));
  return Math.min(maxSize / 16, usual);
}

/** One sink's share of a folder: the run that it writes, and those that it has taken over. */
export class Spool {
  /** In the order in which they are sent. Its own comes last. */
  runs: SpoolRun[] = [];
  own: OwnRun | undefined;
  /** Whether it has taken over what was in the folder at its start. Until then, it must not send its own events. */
  hasAdopted = false;
  readonly name: Omit<RunName, "token">;
  readonly overflow: Overflow;
  private readonly faults: FaultReporter;
  private readonly disk: Disk;
  /** The look at the folder that is under way. */
  private surveying: Generator<void, Survey> | undefined;
  /** The bytes that other sinks had in the folder at the last look, and those that we have added since. */
  private others = 0;
  private added = 0;
  /** The bytes of the runs that it has taken over, or more. Adding them up for each write would take too long. */
  private adoptedSize = 0;
  private freedInVain = { bytes: 0, atWritten: 0 };
  private straysSince: number | undefined;
  private hasToldOfStrays = false;

  constructor(
    source: string,
    private readonly label: Label,
    readonly settings: SpoolSettings,
  ) {
    this.faults = new FaultReporter(source);
    this.disk = {
      ...settings,
      segmentSize: segmentSizeFor(settings),
      isFull: false,
      faults: new FaultReporter(source),
    };
    this.overflow = new Overflow(settings.overflow ?? "drop-oldest", this.disk);
    const destination = hash(label.destination).toString(16).padStart(8, "0");
    this.name = { version: VERSION, kind: label.kind, destination };
  }

  /** The bytes that this sink may keep. However full the others have made the folder, that is enough to get on with. */
  get room(): number {
    return Math.max(this.settings.maxSize - this.others, this.disk.segmentSize);
  }

  /** The bytes that have yet to be taken. */
  get unread(): number {
    return this.runs.reduce((sum, run) => sum + run.unread, 0);
  }

  /** Adds records, and drops what the policy says if they do not fit. */
  append(chunk: Chunk): void {
    for (const piece of chunk.split(this.disk.segmentSize)) this.appendPiece(piece);
  }

  /** Renews the claims, clears up, tries the disk again, and begins a look at the folder. It is due each second. */
  tend(): void {
    // After a pause of our own, as when the machine slept, the others have had no chance to renew either.
    const mayAdopt = !this.own?.claim?.mayHaveLapsed();
    for (const run of this.runs) if (this.disk.faults.attempt(() => run.claim?.renew()) === false) this.checkClaim(run);
    const own = this.ownRun();
    this.clearUp();
    this.surveying ??= this.survey(mayAdopt);
    this.save(own);
    if (own.areNotesStale && !own.isBehind) own.saveNotes();
  }

  /** Goes on with the look at the folder for some milliseconds. Returns true once that is over. */
  surveyFor(time: number): boolean {
    const { surveying } = this;
    if (!surveying) return true;
    const deadline = realNow() + time;
    const step = this.disk.faults.attempt(() => {
      let next = surveying.next();
      while (!next.done && realNow() < deadline) next = surveying.next();
      return next;
    });
    if (step && !step.done) return false;
    this.surveying = undefined;
    this.hasAdopted = true;
    if (step) this.tellOf(this.takeIn(step.value).strays);
    return true;
  }

  /** Deletes what has been sent. */
  clearUp(): void {
    for (const run of this.runs.filter(({ isDone }) => isDone)) {
      if (run !== this.own) run.close();
      else for (const segment of [...run.segments]) run.remove(segment);
    }
    this.runs = this.runs.filter(({ isClosed }) => !isClosed);
  }

  /** A batch of a run has arrived, or been counted. */
  confirm(run: SpoolRun): void {
    run.confirm();
    if (run !== this.own && run.isDone) {
      run.close();
      this.runs = this.runs.filter((each) => each !== run);
    }
    const { room, overflow } = this;
    if (overflow.floor > TRACE && this.unread <= Math.max(room - 2 * this.disk.segmentSize, room / 2))
      overflow.floor = TRACE;
  }

  /** Whether a run is still ours. If not, it is forgotten. The caller answers for the events from `end` on. */
  checkClaim(run: SpoolRun, end = Infinity): boolean {
    const { claim } = run;
    if (!claim || this.disk.faults.attempt(() => claim.isHeld()) !== false) return true;
    // Whoever has taken it over sends the files, and deletes them.
    const isDeleted = !claim.mayHaveLapsed();
    if (isDeleted && this.disk.faults.attempt(() => this.restoreClaim(run))) return true;
    const isGone = (place: string | Buffer): boolean =>
      typeof place !== "string" || (isDeleted && !statIfPresent(place));
    const lost = run.countIn(({ place }) => isGone(place), run.taken, end);
    const hasLeftEvents = !run.isDone && run.taken < end;
    run.forget();
    this.runs = this.runs.filter((each) => each !== run);
    if (run === this.own) this.own = undefined;
    const fate = isDeleted ? "deleted" : "taken over or deleted while this process stood still";
    if (hasLeftEvents) this.faults.failed(new Error(`the spool's files in ${this.settings.folder} were ${fate}`), lost);
    return false;
  }

  /**
   * Lets go of every run, and returns how many events are lost because the disk never took them. `endedAt` is when
   * the sink was closed, if it was. One that began just then has taken its place.
   */
  close(endedAt = NaN): number {
    if (!exit.begun) this.surveyFor(Infinity);
    const { own } = this;
    if (own && this.runs.some(({ isDone }) => !isDone)) {
      const isSuccessor = ({ token }: RunName): boolean =>
        Math.abs(timeOf(token) - endedAt) < HANDOVER && timeOf(token) - timeOf(own.token) > HANDOVER;
      const successor = this.lookWithoutAdopting()?.busy.find(isSuccessor)?.destination;
      this.save(own);
      while (own.isBehind && this.makeRoomOnDisk(own, FATAL, 0));
      if (successor) for (const run of this.runs) run.saveNotes({ successor });
    }
    this.own = undefined;
    return this.runs.splice(0).reduce((sum, run) => sum + run.close(), 0);
  }

  /** Only the claim has been deleted, and nobody else has one. */
  private restoreClaim(run: SpoolRun): boolean {
    const { folder } = this.settings;
    const [listed] = runsAmong(folder, namesIn(folder), (token) => token === run.token);
    if (!listed || listed.claims.length > 0) return false;
    run.claim!.closeFile();
    run.claim = Claim.create(folder, run.name);
    run.claim.writeCursor(run.cursor);
    run.claim.closeFile();
    run.saveNotes();
    return true;
  }

  private appendPiece(given: Chunk): void {
    const { overflow, settings } = this;
    const size = given.bytes.length;
    if (size > settings.maxSize)
      return this.faults.failed(new RangeError(`an event of ${size} bytes is more than the spool's maxSize`), 1);
    this.added += size;
    if (this.added > this.disk.segmentSize) this.lookWithoutAdopting();

    let piece = given;
    const free = (): number => Math.max(this.room, size) - this.adoptedSize - (this.own?.size ?? 0);
    if (size > free()) this.addUpAdopted();
    while (piece.count > 0 && piece.bytes.length > free()) {
      const hasDropped = overflow.dropSome(this.runs, highestLevelIn(piece));
      this.addUpAdopted();
      piece = piece.filter((start) => levelAt(piece.bytes, start) >= overflow.floor);
      if (!hasDropped) break;
    }
    const kept = piece.slice(0, piece.countWithin(free()));
    this.faults.lost(given.count - kept.count);
    if (kept.count > 0) this.write(kept);
  }

  private addUpAdopted(): void {
    this.adoptedSize = this.runs.reduce((sum, run) => sum + (run === this.own ? 0 : run.size), 0);
  }

  /** The claim is checked after the write, since whoever takes it later than that will find these records. */
  private write(chunk: Chunk): void {
    if (this.own?.claim?.mayHaveLapsed()) this.checkClaim(this.own);
    const appendTo = (run: OwnRun): number =>
      run.append(chunk, () => this.makeRoomOnDisk(run, highestLevelIn(chunk), chunk.bytes.length));
    const own = this.ownRun();
    const { end } = own;
    const dropped = appendTo(own);
    this.faults.lost(this.checkClaim(own, end) ? dropped : appendTo(this.ownRun()));
  }

  /** For a disk that is smaller than `maxSize`: drops what `overflow` says, and saves what then fits. Returns false if that cannot help. */
  private makeRoomOnDisk(own: OwnRun, level: number, size: number): boolean {
    const sizeOnDisk = (): number => this.runs.reduce((sum, run) => sum + run.size, 0);
    const before = sizeOnDisk();
    if (this.freedInVain.atWritten !== own.written) this.freedInVain = { bytes: 0, atWritten: own.written };
    const canHelp =
      this.disk.isFull && before >= (own.nextToSave || size) && this.freedInVain.bytes < MOST_FREED_IN_VAIN;
    if (!canHelp || !this.overflow.dropSome(this.runs, level, { alsoInMemory: true })) return false;
    this.freedInVain.bytes += before - sizeOnDisk();
    own.saveRest();
    return true;
  }

  private save(own: OwnRun): void {
    this.disk.faults.attempt(() => own.open());
    own.saveRest();
  }

  private ownRun(): OwnRun {
    if (this.own) return this.own;
    this.own = new OwnRun({ ...this.name, token: newToken() }, this.label.note, this.faults, this.disk);
    this.runs.push(this.own);
    return this.own;
  }

  private survey(mayAdopt: boolean): Generator<void, Survey> {
    const { name, faults } = this;
    const held = new Set(this.runs.map(({ token }) => token));
    return survey(this.settings.folder, { name, held, neighbours: this.own?.notes.beside ?? [], mayAdopt, faults });
  }

  /** Finds out how much the other sinks hold, and which of them are at work. */
  private lookWithoutAdopting(): Survey | undefined {
    this.added = 0;
    if (!this.hasAdopted) return undefined;
    return this.disk.faults.attempt(() => {
      const steps = this.survey(false);
      for (let step = steps.next(); ; step = steps.next()) if (step.done) return this.takeIn(step.value);
    });
  }

  private takeIn(found: Survey): Survey {
    const { own } = this;
    this.others = found.size;
    own?.noteNeighbours(found.neighbours);
    if (found.adopted.length > 0)
      this.runs = [...this.runs.filter((run) => run !== own), ...found.adopted, ...(own ? [own] : [])];
    this.addUpAdopted();
    return found;
  }

  /** Not at the first sight, since their own sink may be about to start. */
  private tellOf(strays: readonly ListedRun[]): void {
    this.straysSince = strays.length > 0 ? (this.straysSince ?? realNow()) : undefined;
    const isOfOurKind = ({ version, kind }: ListedRun): boolean => version === VERSION && kind === this.name.kind;
    if (this.hasToldOfStrays || (strays.every(isOfOurKind) && !(realNow() - this.straysSince! > HANDOVER))) return;
    this.hasToldOfStrays = true;
    const whose = strays.every(isOfOurKind) ? "another destination" : "another kind of sink or a later rxlog";
    this.faults.failed(new Error(`${this.settings.folder} holds events of ${whose}, which stay there unsent`));
  }
}
