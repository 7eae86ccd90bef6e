import { emitDropCounts } from "../diagnostics/diagnostics.js";
import { aDuration, type Duration } from "../options/quantities.js";
import { readOptions } from "../options/read-options.js";
import { afterDispatch, dispatcher } from "./dispatcher.js";
import { flushAll, flushUpTo, type Member, membersIn, type Scope, waitUntil } from "./registry.js";

export interface FlushOptions {
  /** How long to wait before rejecting. 10 seconds by default. */
  readonly timeout?: Duration;
}

const DEFAULT_TIMEOUT = 10_000;

/**
 * Waits until all that was logged before the call has been delivered or counted as dropped. What is logged later does
 * not hold it up, and the sinks stay usable. Past the timeout it rejects, naming what is stuck.
 *
 * @example await flush({ timeout: "2s" })
 */
export async function flush(options: FlushOptions = {}): Promise<void> {
  const timeout = readTimeout("flush", options);
  requireDrained("flush", timeout, await flushAndWait(timeout));
}

export function readTimeout(owner: string, options: FlushOptions): number {
  return readOptions(owner, options, { timeout: aDuration }).timeout ?? DEFAULT_TIMEOUT;
}

/** Begins a new era, and waits for the work of the earlier ones. Resolves with the members that have not finished in time. */
export async function flushAndWait(timeout: number, scope: Scope = () => true): Promise<Member[]> {
  const era = await new Promise<number>((resolve) => {
    afterDispatch(emitDropCounts);
    afterDispatch(() => flushAll(scope));
    afterDispatch(() => resolve(dispatcher.present++));
  });
  const unfinished = (): Member[] => membersIn((member) => member.owes(era) && scope(member));
  const isDrained = (): boolean => {
    // Work that has just ended may have passed its events on into another buffer.
    flushUpTo(era, scope);
    return unfinished().length === 0;
  };
  await waitUntil(isDrained, timeout);
  const stuck = unfinished();
  emitDropCounts();
  return stuck;
}

export function requireDrained(owner: string, timeout: number, stuck: readonly Pick<Member, "name">[]): void {
  const names = [...new Set(stuck.map(({ name }) => name))].join(", ");
  if (stuck.length > 0) throw new Error(`${owner}: still waiting for ${names} after ${timeout} ms`);
}
