import type { MonoTypeOperatorFunction } from "rxjs";
import { FaultReporter } from "../src/diagnostics/fault-reporter.js";
import type { Acceptable, LogEvent } from "../src/events/log-event.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aFunction, aName, withMethods } from "../src/options/rule.js";
import { completionOf } from "../src/runtime/async-result.js";
import { messageOf } from "../src/runtime/message-of.js";
import { SendError, unlessAborted } from "./shipping/errors.js";
import { SHIPPING_RULES, type ShippingOptions, shippingOutlet } from "./shipping/shipping-outlet.js";
import { idOf, type Transport } from "./shipping/transport.js";
import { sink } from "./sink.js";

/** What `send` is told about one try. */
export interface SendContext {
  /** Aborts when the try has taken longer than `timeout`, or the sink gives up. */
  readonly signal: AbortSignal;
  /** An id for each event, in the same order. It stays the same at each try, also after a restart from a spool. */
  readonly ids: readonly string[];
}

/** A receiver of your own that takes events in batches. Its methods may return a promise or an Observable. */
export interface BatchDestination {
  /** Sends one batch. If it fails, the batch is tried again later, unless the error is a `RefusedError`. */
  send(events: LogEvent[], context: SendContext): unknown;
  /** Called once, after the last batch. */
  close?(): unknown;
}

export interface BatchSinkOptions extends ShippingOptions {
  /** The `source` of its diagnostics. It also tells this sink's files from others' in a spool. `"toBatchSink"` by default. */
  readonly name?: string;
}

/**
 * Thrown by a `send` whose receiver will never take these events. The batch is halved until the refused events are
 * alone, and only those are dropped.
 *
 * @example if (response.status === 400) throw new RefusedError(await response.text());
 */
export class RefusedError extends Error {
  override name = "RefusedError";
}

const OWNER = "toBatchSink";

const aDestination = /* @__PURE__ */ withMethods<BatchDestination>(
  "an object with a send method, and not a promise of one",
  "send",
);

/**
 * Makes a network sink of your own, with the batching, timeouts, retries, bounded queue and spool of the built-in ones.
 * `open` runs for each subscription. One `send` runs at a time.
 *
 * @example log$.pipe(toBatchSink(() => ({ send: (events) => table.insert(events) }), { name: "table", spool: "spool" }))
 */
export function toBatchSink<T extends Acceptable = LogEvent>(
  open: () => BatchDestination,
  options: BatchSinkOptions = {},
): MonoTypeOperatorFunction<T> {
  readValue(OWNER, "open", open, aFunction());
  const { name = OWNER, ...settings } = readOptions(OWNER, options, { name: aName, ...SHIPPING_RULES });
  return sink(name, (frame) => shippingOutlet(frame, transportOf(name, open), settings));
}

function transportOf(name: string, open: () => BatchDestination): Transport {
  const tryOpening = (): BatchDestination => readValue("open", "its result", open(), aDestination);
  // If this fails, events wait as in any outage, and each try begins by opening.
  let destination = new FaultReporter(name).attempt(tryOpening);
  return {
    batch: { size: 500, time: 1000, bytes: 2 ** 20 },
    overhead: 0,
    format: undefined,
    destination: `${OWNER} ${name}`,
    send(encoded, attempt) {
      const signal = attempt.signal();
      const events = encoded.map(({ event }) => event!);
      const ids = encoded.map((event) => idOf(attempt.source, event));
      try {
        destination ??= tryOpening();
        const sending = completionOf(destination.send(events, { signal, ids }), signal);
        return sending && unlessAborted(sending, signal).then(() => {}, classify);
      } catch (error) {
        return classify(error);
      }
    },
    close: () => completionOf(destination?.close?.())?.then(() => {}),
  };
}

function classify(error: unknown): never {
  // The timeout of this try.
  if (error instanceof SendError) throw error;
  // The name also finds the class of another installed copy.
  const isRefusal = error instanceof RefusedError || Object(error).name === "RefusedError";
  throw new SendError(isRefusal ? "refused" : "unavailable", messageOf(error), { cause: error, reason: "send" });
}
