import type { MonoTypeOperatorFunction } from "rxjs";
import { FaultReporter } from "../src/diagnostics/fault-reporter.js";
import type { Acceptable, LogEvent } from "../src/events/log-event.js";
import { type Format, printsMicroseconds } from "../src/formats/format.js";
import type { Frame } from "../src/lifecycle/frame.js";
import { operate } from "../src/lifecycle/operate.js";
import { forEachDespiteExit, onExitDuringDispatch } from "../src/lifecycle/dispatcher.js";
import { useFineClock } from "../src/time/fine-clock.js";

/** A destination while it is open. It declares its buffers and its asynchronous work to its frame. */
export interface Outlet {
  /** Takes an event. If it throws, that is reported, the event is counted as dropped, and the pipeline goes on. */
  write(event: LogEvent): void;
  /** No more events will come, and its buffers have been flushed. */
  close?(): void;
}

/**
 * Every sink: it opens on subscribe, writes what passes and hands that on, and drains however the subscription ends.
 * If the user's `format` prints microseconds, loggers read them while the sink is subscribed.
 */
export function sink<T extends Acceptable>(
  name: string,
  open: (frame: Frame) => Outlet,
  format?: Format,
): MonoTypeOperatorFunction<T> {
  return operate<T, T>(
    name,
    (frame, output) => {
      const faults = new FaultReporter(name);
      frame.isSink = true;
      const tryOpening = (atStake: number): Outlet | undefined => {
        try {
          return open(frame);
        } catch (error) {
          return void faults.failed(error, atStake);
        }
      };
      let outlet = tryOpening(0);
      // An outlet that could not be opened is tried again with each event.
      const writeOne = (event: LogEvent): void => (outlet ??= tryOpening(1))?.write(event);
      const write = (item: Acceptable): void =>
        Array.isArray(item) ? forEachDespiteExit(item, write) : frame.handle(writeOne, item as LogEvent);
      let inHand: T | undefined;
      // A destination may end the process. The sinks behind it are still owed the event.
      const stopWatchingExit = onExitDuringDispatch(() => {
        const item = inHand;
        inHand = undefined;
        if (item) output.next(item);
      });
      const releaseClock = printsMicroseconds(format) ? useFineClock() : undefined;
      return {
        next(item) {
          inHand = item;
          try {
            if (Array.isArray(item)) write(item);
            else writeOne(item as LogEvent);
          } catch (error) {
            frame.reportLoss(error, item);
          }
          inHand = undefined;
          output.next(item);
        },
        teardown() {
          stopWatchingExit();
          releaseClock?.();
        },
        close: () => outlet?.close?.(),
      };
    },
    { writes: true, durable: true },
  );
}
