import { Capture } from "../capture/capture.js";
import { LEVELS } from "../events/level.js";
import type { DraftEvent } from "../events/log-event.js";
import { reportFailure } from "../lifecycle/diagnostics.js";
import { readArguments } from "../messages/read-arguments.js";
import { show } from "../options/read-options.js";
import type { Binding } from "./binding.js";
import type { LoggerNode } from "./logger-node.js";

/** Turns one logging call into an event. */
export function createEvent(node: LoggerNode, binding: Binding | undefined, rank: number, args: unknown[]): DraftEvent {
  const { clock, capture } = node.settings;
  const event: DraftEvent = {
    time: clock ? readClock(clock, node) : Date.now(),
    level: LEVELS[rank]!,
    logger: node.name,
    message: "",
    fields: binding ? binding.fields : {},
  };
  readArguments(event, args, new Capture(capture, binding ? binding.size : 0));
  return event;
}

function readClock(clock: () => number, node: LoggerNode): number {
  try {
    const time = clock();
    if (Number.isFinite(time)) return time;
    throw new TypeError(`the clock must return milliseconds since the epoch, but returned ${show(time)}`);
  } catch (error) {
    reportFailure(node.label(), error);
    return Date.now();
  }
}
