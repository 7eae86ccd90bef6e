import type { DraftEvent, Fields } from "../events/log-event.js";
import { shared } from "../runtime/shared.js";
import type { Entry } from "./call-site.js";

const behalf = shared("behalf", () => ({ entry: undefined as Entry | undefined, handlesFatal: false }));

/** What the logging call that is running now was told by `logOnBehalf`. */
export const currentBehalf: Readonly<typeof behalf> = behalf;

/**
 * Logs for whoever called `entry`, so that the call site is theirs and not ours. With `handlesFatal`, the logger's
 * `onFatal` is left out, because the caller has its own way to end.
 */
export function logOnBehalf<T>(entry: Entry, log: () => T, { handlesFatal = false } = {}): T {
  const { entry: outerEntry, handlesFatal: outerHandles } = behalf;
  behalf.entry ??= entry;
  behalf.handlesFatal = handlesFatal;
  try {
    return log();
  } finally {
    behalf.entry = outerEntry;
    behalf.handlesFatal = outerHandles;
  }
}

/** Changes an event that has just been made. `bound` are the fields that its logger and its context gave it. */
export type Adjustment = (event: DraftEvent, bound: Fields | undefined) => void;

/** The logging call that is running now takes this away, so that no call from a getter in its arguments finds it. */
export const pendingAdjustment = shared("adjustment", () => ({ adjust: undefined as Adjustment | undefined }));

/** Logs one event, and lets `adjust` change it before it is dispatched. */
export function logAdjusted(log: () => void, adjust: Adjustment): void {
  pendingAdjustment.adjust = adjust;
  try {
    log();
  } finally {
    pendingAdjustment.adjust = undefined;
  }
}
