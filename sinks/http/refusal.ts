import { realDate } from "../../src/runtime/real-timers.js";
import { type FailureKind, SendError } from "../shipping/errors.js";
import type { Endpoint } from "./endpoint.js";
import { isAsked } from "./headers.js";

const BUSY = [408, 429, 502, 503, 504];

/** These are about the address or the credentials, and not the batch. */
const SET_UP = [401, 402, 403, 404, 405, 407, 410, 415, 421];

/** What an HTTP status that is no success says about its cause. A browser hides a redirect's as 0. */
export function kindOfStatus(status: number): FailureKind {
  if (BUSY.includes(status)) return "unavailable";
  if (status >= 500) return "serverError";
  if (status < 400 || SET_UP.includes(status)) return "misconfigured";
  return status === 400 ? "badRequest" : "refused";
}

/** The error for such a reply. `words` are its body, and `quote` makes them fit for a diagnostic. */
export function refusalOf(
  { status, headers }: Response,
  words: string,
  quote: (words: string) => string,
  endpoint: Endpoint,
): SendError {
  const excerpt = status < 400 ? "" : quote(words);
  const message = `the receiver answered ${status ? `HTTP ${status}` : "with a redirect"}${excerpt && `: ${excerpt}`}`;
  const { kind = kindOfStatus(status), retries } = endpoint.judge?.(status, words) ?? {};
  return new SendError(kind, message, {
    reason: String(status),
    retries: status === 401 && endpoint.headers.some(isAsked) ? 1 : retries,
    wait: waitOf(headers.get("retry-after")?.trim() ?? ""),
    isTooLarge: status === 413,
    isIndivisible: kind === "refused" && status !== 413,
  });
}

/** `Retry-After` is seconds or a date. Of HTTP's three forms of date, one does not say that it is in UTC. */
function waitOf(value: string): number | undefined {
  const date = value.replace(/(:\d\d \d{4})$/, "$1 GMT");
  const wait = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(date) - realDate();
  return wait > 0 ? wait : undefined;
}
