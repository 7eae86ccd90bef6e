import { errorCode } from "../../src/runtime/error-code.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { SendError } from "../shipping/errors.js";
import type { Transport } from "../shipping/transport.js";

/** A way to get finished records to a syslog daemon. */
export type Channel = Pick<Transport, "batch" | "send" | "close">;

/** Room for a record's count, or its line end. */
export const FRAMING_SIZE = 9;

const asUnavailable = (error: unknown): SendError =>
  new SendError("unavailable", messageOf(error) || String(errorCode(error)), { code: errorCode(error) });

/** Waits for something that calls back. Any failure, a timeout too, counts as the receiver's state. */
export function attempt(signal: AbortSignal, start: (done: (error?: unknown) => void) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(asUnavailable(signal.reason)));
    start((error) => (error ? reject(asUnavailable(error)) : resolve()));
  });
}
