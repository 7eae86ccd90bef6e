import { FaultReporter } from "../../src/lifecycle/fault-reporter.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { Chunk } from "../bytes/chunk.js";
import type { Shortfall } from "../bytes/write-fully.js";
import { type Appender, directAppender, type Write } from "./appender.js";
import type { FileSettings } from "./file-options.js";
import { OpenFile } from "./open-file.js";

/** Whichever file is at a path now. It follows the path when the file is moved, deleted or truncated, and never throws. */
export class LiveFile {
  readonly appender: Appender;
  private readonly faults: FaultReporter;
  private file: OpenFile | undefined = undefined;
  private truncate: boolean;

  constructor(
    name: string,
    public path: string,
    private readonly settings: FileSettings,
  ) {
    this.faults = new FaultReporter(name);
    this.truncate = settings.append === false;
    this.appender = directAppender((write, shortfall) => this.settle(write, shortfall), false);
  }

  /** The file at the path, opened or created if need be. Where that fails, `atStake` events are counted as dropped. */
  current(atStake = 0): OpenFile | undefined {
    try {
      if (this.file?.path === this.path && this.file.isAtPath()) return this.file;
      this.letGo();
      this.file = new OpenFile(this.path, {}, this.truncate);
      this.truncate = false;
      return this.file;
    } catch (error) {
      this.faults.failed(withPath(error, this.path), atStake);
      return undefined;
    }
  }

  write(file: OpenFile, chunk: Chunk): void {
    if (file.torn) {
      file.torn = false;
      this.append(file, lineOf("\n"), false);
      // Without its fresh line, a record would be glued to the torn one.
      if (file.torn) return this.faults.lost(chunk.count);
    }
    this.append(file, chunk, true);
  }

  /** Closes the descriptor, once what was written to it has arrived. */
  letGo(): void {
    const { file } = this;
    this.file = undefined;
    if (!file) return;
    this.appender.afterWrites(() => {
      try {
        file.close();
      } catch (error) {
        this.faults.failed(withPath(error, file.path));
      }
    });
  }

  close(): void {
    this.letGo();
    this.appender.close?.();
  }

  private append(file: OpenFile, chunk: Chunk, counted: boolean): void {
    const offset = file.size;
    file.size += chunk.bytes.length;
    file.foreignTime = undefined;
    if (this.appender.append({ file, offset, chunk, counted })) return;
    file.size = offset;
    if (counted) this.faults.lost(chunk.count);
  }

  private settle({ file, chunk, counted }: Write, shortfall: Shortfall | undefined): void {
    if (!shortfall) return counted ? this.faults.succeeded() : undefined;
    const { error, written } = shortfall;
    // A record that lacks only its line end gets that with the next write, so it is not lost.
    const whole = chunk.countWithin(written + 1);
    file.size -= chunk.bytes.length - written;
    file.torn ||= !counted || written !== chunk.sizeOf(chunk.countWithin(written));
    this.faults.failed(withPath(error, file.path), counted ? chunk.count - whole : 0);
  }
}

function lineOf(text: string): Chunk {
  const bytes = Buffer.from(text);
  return new Chunk(bytes, Int32Array.of(bytes.length));
}

/** The error of a call on a descriptor does not say which file it was. */
export function withPath(error: unknown, path: string): unknown {
  if (messageOf(error).includes(path)) return error;
  return Object.assign(new Error(`${messageOf(error)} (${path})`, { cause: error }), { code: errorCode(error), path });
}
