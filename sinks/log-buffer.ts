import type { LogEvent } from "../src/events/log-event.js";
import { Ring } from "../src/events/ring.js";
import type { Format } from "../src/formats/format.js";
import { text } from "../src/formats/text.js";
import { readOptions } from "../src/options/read-options.js";
import { aCount } from "../src/options/rule.js";

export interface LogBufferOptions {
  /** How many events to keep. 1,000 by default. */
  readonly capacity?: number;
}

/**
 * Keeps the latest events in memory. Forgetting the oldest is its purpose, so that is not counted as a drop.
 *
 * @example const recent = new LogBuffer({ capacity: 500 }); log$.pipe(toBuffer(recent)).subscribe()
 */
export class LogBuffer {
  readonly capacity: number;
  readonly #ring = new Ring<LogEvent>();

  constructor(options: LogBufferOptions = {}) {
    this.capacity = readOptions("LogBuffer", options, { capacity: aCount }).capacity ?? 1000;
  }

  /** A copy of the events held, oldest first. */
  get events(): LogEvent[] {
    return this.#ring.toArray();
  }

  push(event: LogEvent): void {
    if (this.#ring.size === this.capacity) this.#ring.shift();
    this.#ring.push(event);
  }

  /** Takes the events out, oldest first. */
  drain(): LogEvent[] {
    return this.#ring.drain();
  }

  /** The events held, a line each. */
  text(format: Format = text()): string {
    return this.events.map((event) => `${format(event)}\n`).join("");
  }
}
