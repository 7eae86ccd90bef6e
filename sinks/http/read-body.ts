import { afterRealDelay } from "../../src/runtime/real-timers.js";
import { unlessAborted } from "../shipping/errors.js";

const LONGEST_BODY = 4 * 2 ** 20;

export interface ReplyBody {
  readonly bytes: Uint8Array;
  /** False if it was over 4 MiB, broke off or took too long. */
  readonly whole: boolean;
}

/** Reads a reply, for at most `patience` milliseconds. Only one that is read to its end leaves the connection usable. */
export async function readBody(response: Response, patience: number, signal: AbortSignal): Promise<ReplyBody> {
  const parts: Uint8Array[] = [];
  let size = 0;
  let whole = true;
  // The `fetch` of some packages gives a Node stream, which a Response turns into the standard kind.
  const { body } = !response.body || "getReader" in response.body ? response : new Response(response.body);
  const reader = body?.getReader();
  const stop = (): void => void ((whole = false), reader?.cancel().catch(() => {}));
  const cancelTimer = afterRealDelay(patience, stop, { forPromise: true });
  try {
    for (let part; reader && !(part = await unlessAborted(reader.read(), signal)).done;) {
      parts.push(part.value);
      if ((size += part.value.length) > LONGEST_BODY) stop();
    }
  } catch {
    stop();
  }
  cancelTimer();
  const bytes = new Uint8Array(size);
  parts.reduce((at, part) => (bytes.set(part, at), at + part.length), 0);
  return { bytes, whole };
}
