import type { Frame } from "../../src/lifecycle/frame.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Chunk } from "../bytes/chunk.js";

const MAX_BYTES = 4 * 2 ** 20;
const RETRY_INTERVAL = 50;

/** The lines for a named pipe whose reader has not come yet. A flush does not wait for one, and gives them up. */
export class AwaitingReader {
  private chunks: Chunk[] = [];
  private bytes = 0;
  private cancelTimer: (() => void) | undefined;
  readonly letGo: () => void;

  /** `tryOpening` calls `takeAll` if it succeeds. */
  constructor(
    private readonly frame: Frame,
    private readonly tryOpening: () => unknown,
    private readonly onLost: (count: number) => void,
  ) {
    this.letGo = frame.addBuffer({ flush: () => this.giveUp() });
  }

  add(chunk: Chunk): void {
    if (this.bytes + chunk.bytes.length > MAX_BYTES) return this.onLost(chunk.count);
    this.bytes += chunk.bytes.length;
    this.chunks.push(chunk.copy());
    this.retryLater();
  }

  takeAll(): Chunk[] {
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.bytes = 0;
    return this.chunks.splice(0);
  }

  giveUp(): void {
    if (this.chunks.length > 0) this.tryOpening();
    for (const { count } of this.takeAll()) this.onLost(count);
  }

  private retryLater(): void {
    this.cancelTimer ??= afterRealDelay(RETRY_INTERVAL, () => {
      this.cancelTimer = undefined;
      this.frame.run(this.tryOpening);
      if (this.chunks.length > 0) this.retryLater();
    });
  }
}
