import { realDate } from "../runtime/real-timers.js";
import { shared } from "../runtime/shared.js";

/** Reading microseconds costs more than `Date.now`, so loggers do it only while a sink prints them. */
export const fineClock = shared("fine clock", () => ({ users: 0, read: Date.now }));

/** Gives microseconds to every logger that has no clock of its own, until the returned function is called. */
export function useFineClock(): () => void {
  let origin = performance.timeOrigin;
  fineClock.read = () => {
    const coarse = Date.now();
    // A test's fake clock has no microseconds.
    if (Date.now !== realDate) return coarse;
    const elapsed = performance.now();
    // It follows the system's clock when that is set, or when the machine has slept.
    if (Math.abs(origin + elapsed - coarse) > 2) origin = coarse - elapsed;
    return origin + elapsed;
  };
  fineClock.users++;
  return () => {
    fineClock.users--;
  };
}
