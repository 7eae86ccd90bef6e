import { messageOf } from "../runtime/message-of.js";

// What stands in an event where a value could not.

export const CIRCULAR = "[Circular]";

/** The key under which an object says that entries are missing. */
export const CUT_KEY = "…";

export function cutMarker(count: number, unit: "entries" | "characters"): string {
  return `[cut: ${count} more ${unit}]`;
}

/** Whether a text stands for entries that were left out. */
export const isCutMarker = (text: string): boolean =>
  text.startsWith("[cut: ") && /^\[cut: \d+ more entries\]$/.test(text);

export function thrownMarker(thrown: unknown): string {
  return `[Threw: ${messageOf(thrown).slice(0, 200)}]`;
}
