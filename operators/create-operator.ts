import type { OperatorFunction } from "rxjs";
import type { LogEvent } from "../src/events/log-event.js";
import { onExitDuringDispatch } from "../src/lifecycle/dispatcher.js";
import { operate } from "../src/lifecycle/operate.js";
import { readValue } from "../src/options/read-options.js";
import { aFunction, aName } from "../src/options/rule.js";
import { type OperatorHandlers, type OperatorTools, RunningOperator } from "./holding/running-operator.js";

export type { OperatorHandlers, OperatorTools };

/**
 * Makes an operator with the guarantees of the built-in ones: a throw costs one event and never ends the pipeline, and
 * what the operator holds is flushed with the sinks. `start` runs for each subscription.
 *
 *     source    -a-b-c-|
 *     lastOnly  -------(c|)
 *
 * @example
 * const lastOnly = createOperator("lastOnly", ({ emit }) => {
 *   let last: LogEvent | undefined;
 *   return {
 *     next: (event) => (last = event),
 *     flush() {
 *       if (last) emit(last);
 *       last = undefined;
 *     },
 *   };
 * });
 */
export function createOperator<T = LogEvent, R = T>(
  name: string,
  start: (tools: OperatorTools<R>) => OperatorHandlers<T>,
): OperatorFunction<T, R> {
  readValue("createOperator", "name", name, aName);
  readValue("createOperator", "start", start, aFunction());
  return operate<T, R>(name, (frame, output) => {
    const running = new RunningOperator(frame, output, start);
    return {
      next: running.next.bind(running),
      close: () => running.close(),
      teardown: onExitDuringDispatch(() => running.onExit()),
    };
  });
}
