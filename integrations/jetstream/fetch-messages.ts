import { afterRealDelay, realNow } from "../../src/runtime/real-timers.js";
import type { ConsumerConfig, JetStreamConsumer, Message } from "./client.js";

const FETCH_SIZE = 200;
const FETCH_TIME = 3000;

/** How long a message that seems to be on its way is waited for. */
const GRACE = 500;

/**
 * The messages of one fetch. A fetch that is stopped drops those on their way, which the server would give to nobody
 * until `ack_wait` is over. So after an abort it goes on while more are expected.
 */
export async function* fetchMessages(
  consumer: JetStreamConsumer,
  { ack_policy, max_batch, max_expires }: ConsumerConfig,
  signal: AbortSignal,
): AsyncGenerator<Message> {
  const messages = await consumer.fetch({
    max_messages: Math.min(FETCH_SIZE, max_batch || Infinity),
    expires: Math.max(1000, Math.min(FETCH_TIME, (max_expires || Infinity) / 1e6)),
  });
  let expectedUntil = realNow() + GRACE;
  let cancelStop: (() => void) | undefined;

  function stopSoon(): void {
    cancelStop?.();
    const wait = ack_policy === "none" ? 0 : expectedUntil - realNow();
    if (wait > 0) cancelStop = afterRealDelay(wait, () => messages.stop());
    else messages.stop();
  }

  signal.addEventListener("abort", stopSoon);
  if (signal.aborted) stopSoon();
  try {
    for await (const message of messages) {
      // The count of pending messages leaves out those that come again.
      expectedUntil = message.info.pending > 0 || message.info.deliveryCount > 1 ? realNow() + GRACE : 0;
      if (signal.aborted) stopSoon();
      yield message;
    }
  } finally {
    signal.removeEventListener("abort", stopSoon);
    cancelStop?.();
  }
}
