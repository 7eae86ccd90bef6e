import { INFO, rankOf, TRACE } from "./level.js";
import type { LogEvent } from "./log-event.js";

/** How many events an item stands for: an array counts as its length. */
export function countOf(item: unknown): number {
  return Array.isArray(item) ? item.reduce((sum: number, each) => sum + countOf(each), 0) : 1;
}

/** An item's rank. An array is as severe as its worst event, and what has no level counts as info. */
export function severityOf(item: unknown): number {
  const rank = rankOf((item as LogEvent | null | undefined)?.level);
  if (rank >= 0) return rank;
  return Array.isArray(item) ? item.reduce((worst: number, each) => Math.max(worst, severityOf(each)), TRACE) : INFO;
}

/** Whether an item looks like an event, or like a batch of them. */
export function isEvent(item: unknown): boolean {
  return Array.isArray(item) ? isEvent(item[0]) : "message" in Object(item) && "level" in Object(item);
}
