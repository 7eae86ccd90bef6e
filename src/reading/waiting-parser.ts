import type { LogEvent } from "../events/log-event.js";
import { afterRealDelay } from "../runtime/real-timers.js";
import { LineParser, type ParserSettings } from "./line-parser.js";

/** Takes events, and resolves once there is room for more. */
export type Deliver = (events: LogEvent[]) => Promise<void>;

export interface WaitingSettings extends ParserSettings {
  /** Hears of the bytes as they are read. */
  readonly onRead?: ((bytes: number) => void) | undefined;
  /** Whether a line is passed on without its end when nothing more comes. */
  readonly isImpatient?: boolean;
}

/** How long an event waits for a stack that may follow it, when nothing more comes. */
const PATIENCE = 100;
const PATIENCE_FOR_LINE_END = 1500;

/** A LineParser whose calls resolve once its events have been taken. */
export class WaitingParser {
  private readonly events: LogEvent[] = [];
  private readonly parser: LineParser;
  private delivered: Promise<void> = Promise.resolve();
  private cancelTimer: (() => void) | undefined;

  constructor(
    private readonly deliver: Deliver,
    private readonly settings: WaitingSettings,
  ) {
    this.parser = new LineParser((event) => this.events.push(event), settings);
  }

  /** Another, for a file that is read beside this one's. */
  fork(): WaitingParser {
    return new WaitingParser((events) => this.send(events), this.settings);
  }

  async write(chunk: Uint8Array | string): Promise<void> {
    this.settings.onRead?.(chunk.length);
    await this.step(() => this.parser.write(chunk));
    const { reader, isInLine } = this.parser;
    if (isInLine && this.settings.isImpatient) this.later(PATIENCE_FOR_LINE_END, () => this.parser.end());
    else if (reader.isHolding) this.later(PATIENCE, () => reader.release());
  }

  end(): Promise<void> {
    return this.step(() => this.parser.end());
  }

  private later(delay: number, parse: () => void): void {
    this.cancelTimer = afterRealDelay(delay, () => void this.step(parse));
  }

  private step(parse: () => void): Promise<void> {
    this.cancelTimer?.();
    parse();
    return this.send(this.events.splice(0));
  }

  private send(events: LogEvent[]): Promise<void> {
    return events.length === 0 ? this.delivered : (this.delivered = this.delivered.then(() => this.deliver(events)));
  }
}
