import { realNow } from "../../src/runtime/real-timers.js";

/** How long a look at the path holds, in milliseconds. */
const TRUST = 1;

/** How many writes must have come in such quick succession before any goes without a look. */
const STREAK = 32;

/**
 * Looking whether a file is still at its path costs as much as a small write. So while small writes follow each other
 * within a millisecond, one look serves for a millisecond. At any slower pace, each write has its own.
 */
export class CheckPace {
  private lastCheck = -Infinity;
  private lastWrite = -Infinity;
  private streak = 0;

  maySkipCheck(): boolean {
    const now = realNow();
    this.streak = now - this.lastWrite < TRUST ? Math.min(this.streak + 1, STREAK) : 0;
    this.lastWrite = now;
    if (this.streak === STREAK && now - this.lastCheck < TRUST) return true;
    this.lastCheck = now;
    return false;
  }
}
