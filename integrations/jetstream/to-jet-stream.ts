import type { MonoTypeOperatorFunction } from "rxjs";
import { addressed, wellFormedJson } from "../../sinks/shipping/encoding.js";
import { SHIPPING_RULES, type ShippingOptions, shippingOutlet } from "../../sinks/shipping/shipping-outlet.js";
import { idOf, type EncodedEvent, type Receipt, type Source, type Transport } from "../../sinks/shipping/transport.js";
import { unlessAborted } from "../../sinks/shipping/errors.js";
import { sink } from "../../sinks/sink.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { accepting, aFunction, either } from "../../src/options/rule.js";
import type { JetStreamPublisher } from "./client.js";
import { publishReceipt, type Unacknowledged } from "./publish-receipt.js";
import { aSubject, tidySubject } from "./subject.js";

export interface JetStreamOptions extends ShippingOptions {
  /** A subject of one of your streams, or a function that gives one for an event. */
  readonly subject: string | ((event: LogEvent) => string);
  /** `json()` by default. */
  readonly format?: Format;
}

const OWNER = "toJetStream";

/** A bare connection has a `publish` too, which confirms nothing. */
const aPublisher = accepting(
  "what jetstream(connection) returns",
  (value) => typeof Object(value).publish === "function" && !("subscribe" in Object(value)),
);

/**
 * Publishes each event to a NATS JetStream stream, with its id as the message id, so that a repeat is stored once.
 *
 * @example log$.pipe(toJetStream(jetstream(connection), { subject: ({ level }) => `logs.shop.${level}` }))
 */
export function toJetStream<T extends Acceptable = LogEvent>(
  client: JetStreamPublisher,
  options: JetStreamOptions,
): MonoTypeOperatorFunction<T> {
  readValue(OWNER, "the client", client, aPublisher);
  const aTarget = either(aSubject, aFunction<(event: LogEvent) => string>());
  const given = readOptions(OWNER, options ?? {}, { ...SHIPPING_RULES, format: aFormat, subject: aTarget });
  const target = readValue(OWNER, "subject", given.subject, aTarget);
  const name = typeof target === "string" ? `${OWNER}(${target})` : OWNER;
  const texts = addressed("subject", target, tidySubject, given.format ?? json());

  /** All go out before any is waited for. */
  async function publish(events: readonly EncodedEvent[], source: Source): Promise<Receipt | void> {
    const failures: Unacknowledged[] = [];
    await Promise.all(
      events.map((event) => {
        const subject = texts.addressOf(event.text, source);
        return client
          .publish(subject, wellFormedJson(texts.recordOf(event.text)), { msgID: idOf(source, event) })
          .catch((error: unknown) => failures.push({ event, subject, error }));
      }),
    );
    failures.sort((a, b) => a.event.serial - b.event.serial);
    if (failures.length > 0) return publishReceipt(client, failures, typeof target === "function");
  }

  const transport: Transport = {
    batch: { size: 1000, time: 100, bytes: 2 ** 20 },
    overhead: 0,
    format: texts.format,
    note: texts.note,
    kind: "jetstream",
    recordOf: texts.recordOf,
    destination: name,
    send: (events, attempt) => unlessAborted(publish(events, attempt.source), attempt.signal()),
  };
  return sink(name, (frame) => shippingOutlet(frame, transport, given), given.format);
}
