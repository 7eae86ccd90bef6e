import { sizeOf } from "../capture/size-of.js";
import { reportDropped } from "../diagnostics/diagnostics.js";
import type { LogEvent } from "../events/log-event.js";
import { Ring } from "../events/ring.js";
import { afterDispatch } from "../lifecycle/dispatcher.js";
import { atExit, exit } from "../lifecycle/exit.js";
import type { Frame, Work } from "../lifecycle/frame.js";
import { abandonAll } from "../lifecycle/registry.js";
import { isWithin } from "../queue/bounds.js";

/** The events that a logger keeps while an error is on its way to a `retry`, within a queue's default bounds. Flushes wait for them. */
export class KeptEvents {
  private readonly entries = new Ring<{ readonly event: LogEvent; readonly bytes: number; readonly work: Work }>();
  private bytes = 0;
  private readonly cancelAtExit = atExit("report", () => this.settleAtExit());

  constructor(private readonly frame: Frame) {
    frame.keepsProcessAlive = false;
  }

  get size(): number {
    return this.entries.size;
  }

  push(event: LogEvent): void {
    const bytes = sizeOf(event);
    if (!isWithin({}, this.size + 1, this.bytes + bytes)) return reportDropped(this.frame.name, 1);
    this.bytes += bytes;
    this.entries.push({ event, bytes, work: this.frame.beginWork() });
    if (exit.drained) afterDispatch(() => this.settleAtExit());
  }

  /** Takes the oldest event out, and hands it to `deliver` in the era in which it was logged. */
  shift(deliver?: (event: LogEvent) => void): void {
    const { event, bytes, work } = this.entries.shift()!;
    this.bytes -= bytes;
    work.end(deliver && (() => deliver(event)));
  }

  /** Forgets the events, and returns how many they were. */
  clear(): number {
    const { size } = this;
    while (this.size > 0) this.shift();
    return size;
  }

  close(): void {
    if (!exit.begun) this.cancelAtExit();
    this.frame.end();
  }

  /** A sink that is abandoned passes its error on, so the events may yet get their subscription. */
  private settleAtExit(): void {
    const before = this.size;
    abandonAll();
    afterDispatch(() => (this.size < before ? this.settleAtExit() : reportDropped(this.frame.name, this.clear())));
  }
}
