import { identity, type MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { readOptions } from "../../src/options/read-options.js";
import { aFunction, either, keyOf } from "../../src/options/rule.js";
import { SendError } from "../shipping/errors.js";
import { shippingOutlet } from "../shipping/shipping-outlet.js";
import type { EncodedEvent, Transport } from "../shipping/transport.js";
import { wellFormedJson } from "../shipping/encoding.js";
import { sink } from "../sink.js";
import { destinationOf, type Endpoint, labelOf, readUrl, requestSize } from "./endpoint.js";
import { isForAPage } from "./page-urls.js";
import { type Body, post } from "./post.js";
import { REQUEST_RULES, type RequestOptions } from "./request-options.js";

type BuildBody = (events: readonly LogEvent[]) => Body;

export interface HttpOptions extends RequestOptions {
  /** `json()` by default. */
  readonly format?: Format;
  /** `"lines"` (the default), `"array"`, or a function that builds the body of a batch. */
  readonly body?: keyof typeof BODIES | BuildBody;
}

const OWNER = "toHttp";

const BODIES = {
  lines: { type: "application/x-ndjson", overhead: 1, join: (texts: string[]) => `${texts.join("\n")}\n` },
  array: { type: "application/json", overhead: 2, join: (texts: string[]) => `[${texts.join(",")}]` },
};

export const HTTP_RULES = { ...REQUEST_RULES, format: aFormat, body: either(keyOf(BODIES), aFunction<BuildBody>()) };

/**
 * Posts batches of events, with timeouts and retries, behind a bounded queue or a spool. In a browser it sends what it
 * holds when the page is hidden.
 *
 * @example log$.pipe(toHttp("https://logs.example.com/ingest", { headers: { authorization: token }, gzip: true }))
 */
export function toHttp<T extends Acceptable = LogEvent>(
  url: string | URL,
  options: HttpOptions = {},
): MonoTypeOperatorFunction<T> {
  if (isForAPage(url)) return identity;
  const target = readUrl(OWNER, "url", url);
  const {
    format = json(),
    body = "lines",
    headers,
    gzip = false,
    fetch,
    ...settings
  } = readOptions(OWNER, options, HTTP_RULES);
  const { type, overhead, join } = BODIES[typeof body === "function" ? "array" : body];
  const endpoint: Endpoint = {
    url: target,
    type,
    headers: [headers],
    gzip,
    fetch,
    needsReply: false,
  };

  const transport: Transport = {
    batch: { size: 500, time: 1000, bytes: requestSize() },
    overhead,
    ...(typeof body === "function" ? { format: undefined } : { format, kind: "lines" }),
    destination: destinationOf(OWNER, target),
    async send(events, attempt) {
      const content = typeof body === "function" ? build(body, events) : join(events.map(({ text }) => text));
      await post(endpoint, typeof content === "string" ? wellFormedJson(content) : content, events.length, attempt);
    },
  };
  return sink(labelOf(OWNER, target), (frame) => shippingOutlet(frame, transport, settings), format);
}

function build(body: BuildBody, events: readonly EncodedEvent[]): Body {
  let content: Body;
  try {
    content = body(events.map(({ event }) => event!));
  } catch (error) {
    // One event may be the cause, and should cost only itself.
    throw new SendError("refused", "the body function failed", { cause: error });
  }
  if (typeof content === "string" || ArrayBuffer.isView(content)) return content;
  throw new TypeError("body must return a string or bytes");
}
