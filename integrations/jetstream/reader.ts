import type { Subscriber } from "rxjs";
import { Backoff, delayBefore } from "../../sinks/shipping/backoff.js";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { Downstream } from "../../src/lifecycle/downstream.js";
import { parseEvent } from "../../src/reading/parse-line.js";
import { Acknowledger } from "./acknowledger.js";
import { type ConsumerConfig, isClosed, isNamed, type JetStreamConsumer, type Message } from "./client.js";
import { fetchMessages } from "./fetch-messages.js";

/** It fetches no more while it holds this many, so that other readers get their share. */
const MOST_HELD = 600;

/** A server that has just started may not know a consumer yet. */
const TRIES_IF_UNKNOWN = 6;

/** One subscription to a consumer: it fetches, emits, and outlasts elections and lost connections. */
export class Reader {
  private readonly downstream: Downstream<LogEvent>;
  private readonly acknowledger: Acknowledger;
  private readonly faults = new FaultReporter("fromJetStream");
  private readonly life = new AbortController();
  /** The emitting of all that has been fetched. Fetching does not wait for it, so that all can be kept from expiring. */
  private emitting: Promise<void> = Promise.resolve();

  constructor(
    private readonly consumer: JetStreamConsumer,
    subscriber: Subscriber<LogEvent>,
  ) {
    this.downstream = new Downstream(subscriber);
    this.acknowledger = new Acknowledger(this.downstream.scope);
    subscriber.add(() => this.life.abort());
  }

  async run(): Promise<void> {
    const { consumer, acknowledger } = this;
    const { signal } = this.life;
    try {
      const { config } = await consumer.info(true);
      // Acknowledging one message would acknowledge the earlier ones too, even one that a sink has failed to take.
      if (config.ack_policy === "all")
        throw new TypeError('fromJetStream: the ack_policy of the consumer must be "explicit" or "none", but is "all"');
      acknowledger.remindEvery((config.ack_wait ?? 30e9) / 1e6 / 3);
      for (let failures = 0; !signal.aborted;) {
        try {
          await this.fetch(config);
          failures = 0;
        } catch (error) {
          if (isClosed(error)) break;
          if (failures >= TRIES_IF_UNKNOWN) await consumer.info().catch(throwIfUnknown);
          this.faults.failed(error);
          await new Backoff().wait(delayBefore(failures++), signal);
        }
      }
    } finally {
      await this.emitting;
      await acknowledger.stop();
      // This has the server forget the stopped fetch. If server 2.9 offers it a message that was handed back, that is held up.
      if (signal.aborted) await consumer.info().catch(() => {});
    }
  }

  private async fetch(config: ConsumerConfig): Promise<void> {
    const { acknowledger } = this;
    for await (const message of fetchMessages(this.consumer, config, this.life.signal)) {
      acknowledger.held.add(message);
      this.emitting = this.emitting.then(() => this.emit(message));
    }
    await this.emitting;
    this.faults.succeeded();
    if (acknowledger.held.size >= MOST_HELD) await acknowledger.settle();
  }

  private async emit(message: Message): Promise<void> {
    const { acknowledger } = this;
    const event = parseEvent(message.string(), Date.now());
    if (!event) {
      const { subject, info } = message;
      this.faults.failed(new Error(`message ${info.streamSequence} on ${subject} is not a log event`), 1);
      return acknowledger.answer(message, () => message.term());
    }
    const isSuspect = acknowledger.isSuspect(message);
    if (isSuspect) await acknowledger.settle();
    await this.downstream.emitAll([event], () => acknowledger.add(message));
    if (isSuspect) await acknowledger.settle();
  }
}

function throwIfUnknown(error: unknown): void {
  if (isNamed(error, "ConsumerNotFoundError", "StreamNotFoundError")) throw error;
}
