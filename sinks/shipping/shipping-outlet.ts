import { aSpool } from "#sinks/spool/spool-option";
import type { Frame } from "../../src/lifecycle/frame.js";
import { aDuration, aSize, type Duration, type Size } from "../../src/options/quantities.js";
import { optionsOf, type Read } from "../../src/options/read-options.js";
import { aCount, anInteger } from "../../src/options/rule.js";
import { QUEUE_RULES, type QueueOptions } from "../../src/queue/bounds.js";
import type { Outlet } from "../sink.js";
import { queueOutlet } from "./queue-outlet.js";
import type { Transport } from "./transport.js";

/** The options that all network sinks share. */
export interface ShippingOptions extends QueueOptions {
  /** The most events and bytes to send together, and how long the first event may wait for the others. */
  readonly batch?: { readonly size?: number; readonly bytes?: Size; readonly time?: Duration };
  /** How often a batch is tried again. By default for as long as the receiver is unreachable or busy. */
  readonly retries?: number;
  /** How long one try may take. 10 seconds by default. */
  readonly timeout?: Duration;
  /**
   * A folder in which events wait until the receiver has them, so that they outlive the process. It holds up to
   * `maxSize`, 1 GB by default. It needs Node.
   */
  readonly spool?: string | URL | { readonly path: string | URL; readonly maxSize?: Size };
}

export const SHIPPING_RULES = {
  ...QUEUE_RULES,
  batch: optionsOf("batch", { size: aCount, bytes: aSize, time: aDuration }),
  retries: anInteger(0),
  timeout: aDuration,
  spool: aSpool,
};

/** The engine of every network sink: events wait in memory or in a spool, and go to a transport in batches. */
export function shippingOutlet(frame: Frame, transport: Transport, settings: Read<typeof SHIPPING_RULES>): Outlet {
  return (settings.spool ?? queueOutlet)(frame, transport, settings);
}
