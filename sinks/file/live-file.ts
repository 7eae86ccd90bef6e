import fs from "node:fs";
import { statIfPresent } from "../../src/archives/descriptors.js";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import type { Frame } from "../../src/lifecycle/frame.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { realNow } from "../../src/runtime/real-timers.js";
import { Chunk } from "../bytes/chunk.js";
import type { Shortfall } from "../bytes/write-fully.js";
import { type Appender, directAppender, type Settle, type Write } from "./appender.js";
import { AwaitingReader } from "./awaiting-reader.js";
import { BackgroundAppender } from "./background/background-appender.js";
import type { FileSettings } from "./file-options.js";
import { type Likeness, likenessOf } from "./likeness.js";
import { OpenFile } from "./open-file.js";
import { completionOf } from "../../src/runtime/async-result.js";

/** Whichever file is at a path now. It follows the path when the file is moved, deleted or truncated, and never throws. */
export class LiveFile {
  readonly appender: Appender;
  private readonly faults: FaultReporter;
  private file: OpenFile | undefined = undefined;
  private lastRoutineCheck = -Infinity;
  /** The path that is still to be emptied. A late event must not have another day's file emptied in its place. */
  private truncate: string | false;
  /** A file that takes the place of another is as private, and has the same owner. */
  likeness: Likeness | undefined = undefined;
  private unread: AwaitingReader | undefined = undefined;
  /** The header of the next new file, made when first needed. */
  private header: Chunk | undefined = undefined;

  /** `onWritten` hears of each write of records that succeeded. */
  constructor(
    private readonly frame: Frame,
    public path: string,
    private readonly settings: FileSettings,
    private readonly onWritten?: (write: Write) => void,
  ) {
    this.faults = new FaultReporter(frame.name);
    this.truncate = settings.append === false && frame.isFirstTime(`truncate ${path}`) && path;
    const { background, fsync = false } = settings;
    const settle: Settle = (write, shortfall) => this.settle(write, shortfall);
    const report = (error: unknown): void => this.faults.failed(error);
    this.appender = background
      ? new BackgroundAppender(frame, settle, report, background === true ? {} : background, fsync)
      : directAppender(settle, fsync);
  }

  get headerSize(): number {
    return this.nextHeader()?.bytes.length ?? 0;
  }

  /**
   * The file at the path, opened or created if need be. Where that fails, the lines `atStake` are dealt with here.
   * For a `routine` write, one that nobody has asked for or waits on, a very recent look at the path may do.
   */
  current(atStake?: Chunk, routine = false): OpenFile | undefined {
    try {
      if (this.file?.path === this.path && ((routine && this.wasJustChecked()) || this.file.isAtPath()))
        return this.file;
      this.letGo();
      const { likeness, settings } = this;
      const options = { ...likeness, mode: settings.mode ?? likeness?.mode, fsync: settings.fsync };
      const file = (this.file = new OpenFile(this.path, options, this.truncate === this.path));
      if (this.truncate === this.path) this.truncate = false;
      const notifying = this.faults.attempt(() => completionOf(settings.onOpen?.(file.path)));
      notifying?.catch((error: unknown) => this.faults.failed(error));
      for (const chunk of this.unread?.takeAll() ?? []) this.write(file, chunk);
      return file;
    } catch (error) {
      if (errorCode(error) === "ENXIO" && ifAllowed(() => statIfPresent(this.path)?.isFIFO()))
        this.awaitReader(atStake);
      else this.faults.failed(withPath(error, this.path), atStake?.count);
      return undefined;
    }
  }

  write(file: OpenFile, chunk: Chunk): void {
    if (file.torn) {
      file.torn = false;
      this.append(file, lineOf(this.settings.lineEnd ?? "\n"), false);
      // Without its fresh line, a record would be glued to the torn one.
      if (file.torn) return this.faults.lost(chunk.count);
    }
    const header = file.size === 0 && this.nextHeader();
    if (header) {
      this.append(file, header, false);
      this.header = undefined;
    }
    for (const { largestWrite = Infinity } = this.appender; chunk.count > 0;) {
      const count = Math.max(1, chunk.countWithin(largestWrite));
      this.append(file, chunk.slice(0, count), true);
      if (count === chunk.count) return;
      chunk = chunk.slice(count);
    }
  }

  /** Closes the descriptor, once what was written to it has arrived. */
  letGo(): void {
    const { file } = this;
    this.file = undefined;
    if (!file) return;
    if (file.regular) this.likeness = likenessOf(ifAllowed(() => fs.fstatSync(file.descriptor)) ?? file.identity);
    this.appender.afterWrites(() => {
      try {
        file.close();
      } catch (error) {
        this.faults.failed(withPath(error, file.path));
      }
    });
  }

  close(): void {
    this.unread?.giveUp();
    this.unread?.letGo();
    this.letGo();
    this.appender.close?.();
  }

  private awaitReader(chunk: Chunk | undefined): void {
    const error = Object.assign(new Error(`nobody reads the pipe ${this.path}`), { code: "ENXIO" });
    this.unread ??= new AwaitingReader(
      this.frame,
      () => this.current(),
      (count) => this.faults.failed(error, count),
    );
    if (chunk) this.unread.add(chunk);
  }

  /** A look at the path costs as much as a small write. Of the routine writes of a busy process, one a millisecond has it. */
  private wasJustChecked(): boolean {
    const now = realNow();
    if (now - this.lastRoutineCheck < 1) return true;
    this.lastRoutineCheck = now;
    return false;
  }

  private nextHeader(): Chunk | undefined {
    const { header, lineEnd = "\n" } = this.settings;
    try {
      if (header !== undefined) this.header ??= lineOf((typeof header === "string" ? header : header()) + lineEnd);
    } catch (error) {
      this.faults.failed(error);
    }
    return this.header;
  }

  private append(file: OpenFile, chunk: Chunk, counted: boolean): void {
    file.size += chunk.bytes.length;
    file.foreignTime = undefined;
    if (this.appender.append({ file, offset: file.seenSize, chunk, counted })) return;
    file.size -= chunk.bytes.length;
    if (counted) this.faults.lost(chunk.count);
  }

  private settle(write: Write, shortfall: Shortfall | undefined): void {
    const { file, chunk, counted } = write;
    if (!shortfall) return counted ? this.succeeded(write) : undefined;
    const { error, written, mended } = shortfall;
    // A record that lacks only its line end gets that with the next write, so it is not lost.
    const whole = chunk.countWithin(written + 1);
    file.size -= chunk.bytes.length - written;
    const endsInMidLine = written !== chunk.sizeOf(chunk.countWithin(written));
    if (!mended) file.torn ||= file.size > 0 && (endsInMidLine || !counted);
    this.faults.failed(withPath(error, file.path), counted ? chunk.count - whole : 0);
  }

  private succeeded(write: Write): void {
    try {
      this.onWritten?.(write);
      this.faults.succeeded();
    } catch (error) {
      this.faults.failed(withPath(error, write.file.path));
    }
  }
}

function lineOf(text: string): Chunk {
  const bytes = Buffer.from(text);
  return new Chunk(bytes, Int32Array.of(bytes.length));
}

/** The error of a call on a descriptor does not say which file it was. */
function withPath(error: unknown, path: string): unknown {
  if (messageOf(error).includes(path)) return error;
  return Object.assign(new Error(`${messageOf(error)} (${path})`, { cause: error }), { code: errorCode(error), path });
}
