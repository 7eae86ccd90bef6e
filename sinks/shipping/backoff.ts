import { afterRealDelay, realNow } from "../../src/runtime/real-timers.js";

const FIRST_WAIT = 100;
const LONGEST_WAIT = 5000;
const LONGEST_ADVISED_WAIT = 300_000;

/** The milliseconds before a retry, counted from 0: exponential, with jitter, and at least what the receiver has asked. */
export function delayBefore(retry: number, asked = 0): number {
  const own = Math.min(FIRST_WAIT * 2 ** retry, LONGEST_WAIT) * (0.5 + Math.random() / 2);
  return Math.max(own, Math.min(asked, LONGEST_ADVISED_WAIT));
}

/** Up to this long, a wait is short enough to sit out. */
const SHORT_WAIT = 800;

/** The waits between tries. They keep no process alive. */
export class Backoff {
  private readonly hurries = new Set<() => void>();

  /** Resolves after a delay, or when the signal aborts. */
  wait(delay: number, signal: AbortSignal, { mayHurry = false } = {}): Promise<void> {
    const started = realNow();
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.hurries.delete(hurry);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      // Frequent flushes must not hammer the receiver.
      const hurry = (): void => {
        cancel();
        this.hurries.delete(hurry);
        cancel = afterRealDelay(Math.max(0, started + FIRST_WAIT - realNow()), wake, { forPromise: true });
      };
      let cancel = afterRealDelay(delay, wake, { forPromise: true });
      signal.addEventListener("abort", wake);
      if (mayHurry && delay > SHORT_WAIT) this.hurries.add(hurry);
    });
  }

  /** Cuts the long waits short, because a flush is waiting. */
  hurry(): void {
    for (const hurry of this.hurries) hurry();
  }
}
