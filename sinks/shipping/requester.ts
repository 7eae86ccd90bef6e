import { untraced } from "../../src/runtime/detached.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import { asSendError, SendError } from "./errors.js";
import type { SendPolicy } from "./send-policy.js";
import type { Attempt, EncodedEvent, Receipt, Source } from "./transport.js";

/** The requests that the sinks of this process are waiting for. */
const underWay = new Set<Promise<unknown>>();

const SUCCESS: Receipt = {};

/** Makes the requests of one delivery, and its waits between them, one at a time. Either can be stopped. */
export class Requester implements Attempt {
  source!: Source;
  /** It is made only if there is something to stop. */
  private controller: AbortController | undefined = undefined;

  constructor(private readonly policy: SendPolicy) {}

  get limit(): number {
    return this.policy.limit;
  }

  signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  /** Returns a promise only if the transport has to wait. It never fails: every failure is in the receipt. */
  send(events: readonly EncodedEvent[], source: Source): Receipt | Promise<Receipt> {
    const { transport, timeout } = this.policy;
    const failedWith = (error: unknown): Receipt => ({ failures: [{ error: asSendError(error), events }] });
    this.source = source;
    this.controller = undefined;
    let result: ReturnType<typeof transport.send>;
    try {
      result = untraced(() => transport.send(events, this));
    } catch (error) {
      return failedWith(error);
    }
    if (!(result && "then" in result)) return result ?? SUCCESS;

    const expire = (): void =>
      this.controller?.abort(new SendError("noAnswer", `no answer within ${timeout} ms`, { code: "ETIMEDOUT" }));
    const cancelTimer = afterRealDelay(timeout, expire, { forPromise: true });
    const receipt: Promise<Receipt> = result
      .then((given) => given ?? SUCCESS, failedWith)
      .finally(() => {
        cancelTimer();
        underWay.delete(receipt);
      });
    underWay.add(receipt);
    return receipt;
  }

  /**
   * Waits before a retry. After a timeout it first lets the other sinks' requests end, or time out too. Otherwise stalled
   * sinks could take turns at keeping a process alive that has nothing else to do.
   */
  async wait(delay: number, { code, details }: SendError): Promise<void> {
    const { backoff, timeout } = this.policy;
    this.controller = undefined;
    const signal = this.signal();
    if (code === "ETIMEDOUT" && underWay.size > 0)
      await Promise.race([Promise.all(underWay), backoff.wait(timeout, signal)]);
    if (!signal.aborted) await backoff.wait(delay, signal, { mayHurry: details.wait === undefined });
  }

  stop(): void {
    this.controller?.abort();
  }
}
