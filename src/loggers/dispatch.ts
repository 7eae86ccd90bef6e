import { requestLives } from "#request-lives";
import { reportDropped, reportFailure } from "../diagnostics/diagnostics.js";
import type { LogEvent } from "../events/log-event.js";
import { afterDispatch, deliverInOrder, dispatcher, runExclusive } from "../lifecycle/dispatcher.js";
import { realNow } from "../runtime/real-timers.js";

/** Where a logger sends its events. */
export interface Route {
  deliver(event: LogEvent): void;
}

/** The report may be logged too, and set the loop going again. So it is made only this often. */
const REPORT_INTERVAL = 10_000;

const lastReported = new WeakMap<Route, number>();

/** Sends an event on its way, unless it is part of a loop. */
export function dispatch(route: Route, event: LogEvent): void {
  requestLives?.revive();
  if (!deliverInOrder(route, event)) cutLoop(route);
}

function cutLoop(route: Route): void {
  reportDropped("logger", 1);
  if (realNow() - (lastReported.get(route) ?? -Infinity) < REPORT_INTERVAL) return;
  lastReported.set(route, realNow());
  const error = new Error("a subscriber keeps logging in answer to its own events; the loop was cut");
  afterDispatch(() => runExclusive(() => reportFailure("logger", error), { era: dispatcher.era, depth: 0 }));
}
