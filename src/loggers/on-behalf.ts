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
