import type { LogEvent } from "../events/log-event.js";
import { afterRealDelay } from "../runtime/real-timers.js";
import type { Deliver } from "./waiting-parser.js";

export type Read = (deliver: Deliver, signal: AbortSignal) => Promise<void>;

interface Lane {
  events: LogEvent[];
  next: number;
  /** Lets its reader go on. */
  resume: (() => void) | undefined;
  /** Whether the others have to wait for its next event. */
  isAwaited: boolean;
}

/** A log that is being followed is waited for only this long. */
const PATIENCE = 300;

/** Several logs as one, in order of time. Each is read only as far as its next events, so memory stays flat. */
export function mergeByTime(reads: readonly Read[], follow: boolean): Read {
  return async (deliver, signal) => {
    const lanes = reads.map((): Lane => ({ events: [], next: 0, resume: undefined, isAwaited: true }));
    const hasEvent = (lane: Lane): boolean => lane.next < lane.events.length;
    let passing = Promise.resolve();

    async function pass(): Promise<void> {
      const due: LogEvent[] = [];
      while (lanes.some(hasEvent) && lanes.every((lane) => hasEvent(lane) || !lane.isAwaited)) {
        const timeOf = (lane: Lane): number => (hasEvent(lane) ? lane.events[lane.next]!.time : Infinity);
        const first = lanes.reduce((earliest, lane) => (timeOf(lane) < timeOf(earliest) ? lane : earliest));
        due.push(first.events[first.next++]!);
      }
      await deliver(due);
      for (const lane of lanes) if (!hasEvent(lane)) lane.resume?.();
    }
    const wake = (): Promise<void> => (passing = passing.then(pass));
    signal.addEventListener("abort", () => lanes.forEach((lane) => lane.resume?.()));

    async function run(read: Read, lane: Lane): Promise<void> {
      const giveUp = (): void => void ((lane.isAwaited = false), wake());
      const expect = (): (() => void) | undefined => (follow ? afterRealDelay(PATIENCE, giveUp) : undefined);
      let cancel = expect();
      await read(async (events) => {
        cancel?.();
        if (signal.aborted) return;
        await new Promise<void>(
          (resume) => void (Object.assign(lane, { events, next: 0, resume, isAwaited: true }), wake()),
        );
        cancel = expect();
      }, signal);
      giveUp();
    }
    await Promise.all(reads.map((read, index) => run(read, lanes[index]!)));
    await passing;
  };
}
