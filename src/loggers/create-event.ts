import { Capture } from "../capture/capture.js";
import { assignFields } from "../events/fields.js";
import { LEVELS } from "../events/level.js";
import type { DraftEvent } from "../events/log-event.js";
import { reportFailure } from "../diagnostics/diagnostics.js";
import { readArguments } from "../messages/read-arguments.js";
import { show } from "../options/read-options.js";
import { fineClock } from "../time/fine-clock.js";
import { ambient } from "./ambient.js";
import { bind, type Binding } from "./binding.js";
import { type Entry, siteOfCall } from "./call-site.js";
import type { LoggerNode } from "./logger-node.js";
import { currentBehalf, pendingAdjustment } from "./on-behalf.js";

/** Turns one logging call into an event. `entry` is the function that was called. */
export function createEvent(
  node: LoggerNode,
  own: Binding | undefined,
  rank: number,
  args: unknown[],
  entry: Entry,
): DraftEvent {
  const { clock, capture, context, callSite, thread } = node.settings;
  const { adjust } = pendingAdjustment;
  if (adjust) pendingAdjustment.adjust = undefined;
  const binding = context || ambient.current ? withinContext(node, own) : own;
  const event: DraftEvent = {
    time: clock ? readClock(clock, node) : fineClock.users > 0 ? fineClock.read() : Date.now(),
    level: LEVELS[rank]!,
    logger: node.name,
    message: "",
    fields: binding ? binding.fields : {},
  };
  readArguments(event, args, new Capture(capture, binding ? binding.size : 0));
  if (rank >= callSite.level) {
    const site = siteOfCall(currentBehalf.entry ?? entry, callSite);
    if (site) event.site = site;
  }
  if (thread) event.thread = thread;
  adjust?.(event, binding?.fields);
  return event;
}

/** Puts the fields of the context under a logger's own. */
export function withinContext(node: LoggerNode, own: Binding | undefined): Binding | undefined {
  const { context, capture } = node.settings;
  let outer = ambient.current?.();
  try {
    outer = bind(outer, context?.(), capture);
  } catch (error) {
    reportFailure(node.label(), error);
  }
  if (!outer || !own) return outer ?? own;
  return { fields: assignFields(assignFields({}, outer.fields), own.fields), size: outer.size + own.size };
}

export function readClock(clock: () => number, node: LoggerNode): number {
  try {
    const time = clock();
    if (Number.isFinite(time)) return time;
    throw new TypeError(`the clock must return milliseconds since the epoch, but returned ${show(time)}`);
  } catch (error) {
    reportFailure(node.label(), error);
    return Date.now();
  }
}
