import { afterRealDelay } from "../../src/runtime/real-timers.js";

/** A failure that trying again may cure. */
export class TransientError extends Error {
  /** `retries` bounds the tries for this kind of failure, and `wait` is what the receiver asked for. */
  constructor(
    message: string,
    readonly advice: { readonly retries?: number; readonly wait?: number | undefined } = {},
    readonly code?: string,
  ) {
    super(message);
  }
}

const FIRST_WAIT = 100;
const LONGEST_WAIT = 5000;
const LONGEST_ADVISED_WAIT = 300_000;

/** Tries again after transient failures, with exponential backoff and jitter. Its waits keep no process alive. */
export class Retrier {
  private readonly sleepers = new Set<() => void>();

  constructor(
    private readonly retries: number,
    private readonly onRetry: (error: TransientError) => void,
  ) {}

  /** Waits for `first`, and on a transient failure calls `again`, until that works, may not be repeated or is aborted. */
  async run(first: Promise<void>, again: () => Promise<void> | void, signal: AbortSignal): Promise<void> {
    for (let retry = 0; ; retry++) {
      try {
        return await (retry === 0 ? first : again());
      } catch (error) {
        if (!(error instanceof TransientError)) throw error;
        const { retries = Infinity, wait = 0 } = error.advice;
        if (signal.aborted || retry >= Math.min(retries, this.retries)) throw error;
        this.onRetry(error);
        const backoff = Math.min(FIRST_WAIT * 2 ** retry, LONGEST_WAIT) * (0.5 + Math.random() / 2);
        await this.sleep(Math.max(backoff, Math.min(wait, LONGEST_ADVISED_WAIT)), wait === 0 && retry > 3, signal);
        if (signal.aborted) throw error;
      }
    }
  }

  /** Somebody is waiting: ends the long waits of our own choosing. One that the receiver asked for is kept. */
  hurry(): void {
    for (const wake of this.sleepers) wake();
  }

  private sleep(delay: number, mayBeCutShort: boolean, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        this.sleepers.delete(wake);
        signal.removeEventListener("abort", wake);
        resolve();
      };
      const cancel = afterRealDelay(delay, wake);
      signal.addEventListener("abort", wake);
      if (mayBeCutShort) this.sleepers.add(wake);
    });
  }
}
