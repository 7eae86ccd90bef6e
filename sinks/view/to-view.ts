import type { MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { readOptions } from "../../src/options/read-options.js";
import { anInteger } from "../../src/options/rule.js";
import { sink } from "../sink.js";
import { DEFAULT_VIEW_PORT } from "./protocol.js";
import { ViewOutlet } from "./view-outlet.js";

export interface ToViewOptions {
  /** The viewer's port on 127.0.0.1. 7564 by default, as for `rxlog view --listen`. */
  readonly port?: number;
}

/**
 * Sends events to `rxlog view --listen` on this machine, from a page or from Node. It is for development: with no
 * viewer it says so once, keeps the latest events for one that starts later, and counts no drops.
 *
 * @example log$.pipe(toView()).subscribe()
 */
export function toView<T extends Acceptable = LogEvent>(options: ToViewOptions = {}): MonoTypeOperatorFunction<T> {
  const { port = DEFAULT_VIEW_PORT } = readOptions("toView", options, { port: anInteger(1, 65_535) });
  return sink("toView", (frame) => new ViewOutlet(frame, port));
}
