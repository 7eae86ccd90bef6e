import { FATAL, rankOf } from "../../src/events/level.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { ByteBuffer } from "../../src/formats/byte-buffer.js";
import { type Encoder, encoderOf, type Format } from "../../src/formats/format.js";
import type { Palette } from "../../src/formats/palette.js";
import type { Frame } from "../../src/lifecycle/frame.js";
import { afterRealDelay, onNextTurn, realDate } from "../../src/runtime/real-timers.js";
import { hasStackRoom } from "../../src/runtime/stack-room.js";
import type { Pace } from "../pace.js";
import { Chunk } from "./chunk.js";
import type { FlushTriggers } from "./flush-policy.js";

export interface GatherOptions {
  readonly format: Format;
  readonly flush: FlushTriggers;
  /** With it, lines that would wait for the event loop to turn are written at once while they come slowly. */
  readonly pace?: Pace | undefined;
  readonly palette?: Palette | undefined;
  readonly lineEnd?: string | undefined;
}

const FULL = 64 * 1024;
const MAX_RECORDS = 4096;

/** Encodes events into one reused buffer, and hands that on in chunks as a flush policy says. */
export class Gatherer {
  /** Takes it out of its frame's reach. */
  readonly letGo: () => void;
  private readonly out = new ByteBuffer(FULL + 4096);
  private readonly ends = new Int32Array(MAX_RECORDS);
  private count = 0;
  private readonly encode: Encoder;
  private readonly palette: Palette | undefined;
  private readonly pace: Pace | undefined;
  private readonly carriageReturn: boolean;
  private readonly every: number;
  private readonly level: number;
  /** The millisecond in which the pace last said no. */
  private busyAt = NaN;
  private isScheduled = false;
  private cancelTimer: (() => void) | undefined = undefined;

  /** `deliver` must not throw. `routine` says that the chunk is due only because the event loop turned. */
  constructor(
    private readonly frame: Frame,
    private readonly options: GatherOptions,
    private readonly deliver: (chunk: Chunk, routine: boolean) => void,
  ) {
    this.encode = encoderOf(options.format);
    this.palette = options.palette;
    this.pace = options.flush.turn ? options.pace : undefined;
    this.carriageReturn = options.lineEnd === "\r\n";
    this.every = Math.min(options.flush.every ?? MAX_RECORDS, MAX_RECORDS);
    this.level = Math.min(options.flush.level ?? FATAL, FATAL);
    this.letGo = frame.addBuffer({ flush: this.flushNow });
  }

  /** The bytes that it holds. */
  get size(): number {
    return this.out.length;
  }

  get recordCount(): number {
    return this.count;
  }

  add(event: LogEvent): void {
    const { out } = this;
    const start = out.length;
    try {
      if (this.count === MAX_RECORDS) throw new RangeError("the call stack is too full to write");
      this.encode(out, event, this.palette);
      if (this.carriageReturn) out.byte(0x0d);
      out.byte(0x0a);
    } catch (error) {
      out.length = start;
      throw error;
    }
    this.ends[this.count++] = out.length;
    if (out.length >= FULL || this.count >= this.every || rankOf(event?.level) >= this.level) this.flushNow();
    // Reading the clock would cost a plain line a sixth of its time, and the event has just read it.
    else if (this.pace && event?.time !== this.busyAt) this.keepPace(this.pace, event?.time);
    else if (this.count === 1) this.schedule();
  }

  flush(routine = false): void {
    if (this.count === 0) return;
    const chunk = new Chunk(this.out.bytes.subarray(0, this.out.length), this.ends.subarray(0, this.count));
    this.cancelTimer?.();
    this.count = 0;
    this.out.clear();
    this.deliver(chunk, routine);
  }

  /** A caller whose stack is all but full must not cost the lines of earlier ones. */
  private readonly flushNow = (): void => {
    if (this.count <= 1 || hasStackRoom()) this.flush();
  };

  private keepPace(pace: Pace, time: number): void {
    if (pace.ifQuiet(this.flushNow)) return;
    // The time of a logger with a clock of its own says nothing about the pace.
    this.busyAt = Math.abs(realDate() - time) <= 1 ? time : NaN;
    if (this.count === 1) this.schedule();
  }

  private schedule(): void {
    const { turn, interval } = this.options.flush;
    if (interval !== undefined) {
      this.cancelTimer = afterRealDelay(interval, () => this.frame.run(this.flushNow));
    } else if (turn && !this.isScheduled) {
      onNextTurn(this.onTurn);
      this.isScheduled = true;
    }
  }

  private readonly onTurn = (): void => {
    this.isScheduled = false;
    this.frame.run(() => this.flush(true));
  };
}
