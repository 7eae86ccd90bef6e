import { firstValueOf } from "../../src/runtime/async-result.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { VERSION } from "../../src/runtime/version.js";
import { nodeProcess } from "../../src/runtime/builtin.js";
import { isPageLeaving } from "../shipping/page-exit.js";
import { SendError, unlessAborted } from "../shipping/errors.js";
import type { Attempt } from "../shipping/transport.js";
import { type Endpoint, type FetchInit, inBrowser, KEEPALIVE_SIZE } from "./endpoint.js";
import { excerptOf } from "./excerpt.js";
import { headersOf } from "./headers.js";
import { readBody, type ReplyBody } from "./read-body.js";
import { refusalOf } from "./refusal.js";
import { unrefRequestsTo } from "./unref-sockets.js";

export type Body = string | Uint8Array;

/** The answer to a request that succeeded. */
export interface Reply extends ReplyBody {
  readonly type: string;
  /** Makes the receiver's words fit for a diagnostic. */
  quote(words: string): string;
}

const MAX_REDIRECTS = 5;

/** The receiver took the connection and then broke it off, which the request may have caused. */
const BROKEN_OFF = ["ECONNRESET", "EPIPE", "UND_ERR_SOCKET", "UND_ERR_HEADERS_TIMEOUT"];

/** How long to wait for a body whose status has said what matters. */
const COURTESY = 1000;

/** Posts the body of `count` events, and resolves with the reply if that is a success. */
export async function post(endpoint: Endpoint, body: Body, count: number, attempt: Attempt): Promise<Reply> {
  let bytes = (typeof body === "string" ? new TextEncoder().encode(body) : body) as Uint8Array<ArrayBuffer>;
  if (count > 1 && bytes.byteLength > attempt.limit) throw new SendError("refused", "the body is too large");

  const signal = attempt.signal();
  const asked = headersOf(endpoint, signal);
  const headers = "then" in asked ? await asked : asked;
  if (!headers.has("content-type")) headers.set("content-type", endpoint.type);
  // In a page it would cost a preflight that the receiver may refuse.
  if (nodeProcess && !headers.has("user-agent")) headers.set("user-agent", `rxlog/${VERSION} (JavaScript)`);
  // A page that is closing does not live to see compression finish.
  if (endpoint.gzip && !isPageLeaving()) {
    const compressed = new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"));
    bytes = new Uint8Array(await new Response(compressed).arrayBuffer());
    headers.set("content-encoding", "gzip");
  }

  const keepalive = inBrowser() && bytes.length <= KEEPALIVE_SIZE;
  // `fetch` would follow a 301, 302 or 303 with a GET, and lose the batch behind a 200.
  const init: FetchInit = {
    method: "POST",
    headers: Object.fromEntries(headers),
    body: bytes,
    redirect: "manual",
    signal,
  };
  const quote = (words: string): string => excerptOf(words, endpoint.url, headers);
  for (let url = endpoint.url, redirects = 0; ; redirects++) {
    const response = await request(endpoint, url, { ...init, ...(keepalive && { keepalive }) }, quote);
    const reply = await readBody(response, response.ok && endpoint.needsReply ? Infinity : COURTESY, signal);
    const type = response.headers.get("content-type") ?? "";
    if (response.ok) return { ...reply, type, quote };
    const next = redirects < MAX_REDIRECTS && redirectOf(response, url);
    const words = (): string => endpoint.explain?.(reply.bytes, type) ?? new TextDecoder().decode(reply.bytes);
    if (!next) throw refusalOf(response, words(), quote, endpoint);
    url = next;
  }
}

async function request(
  { fetch: send = fetch }: Endpoint,
  target: URL,
  init: FetchInit,
  quote: Reply["quote"],
): Promise<Response> {
  const url = new URL(target);
  url.username = url.password = "";
  let response: Response;
  const release = unrefRequestsTo(url);
  try {
    response = (await unlessAborted(firstValueOf(send(url.href, init), init.signal), init.signal)) as Response;
  } catch (error) {
    if (init.signal.aborted) throw init.signal.reason;
    const cause = (error as Error | undefined)?.cause ?? error;
    if (messageOf(cause) === "bad port")
      throw new SendError("misconfigured", `fetch refuses port ${url.port}, which the Fetch standard blocks`);
    const code = errorCode(cause) ?? errorCode(error);
    const kind = BROKEN_OFF.includes(code!) ? "noAnswer" : "unavailable";
    throw new SendError(kind, `the request failed: ${code ?? quote(messageOf(cause))}`, { code });
  } finally {
    release();
  }
  if (typeof response?.status === "number") return response;
  throw new SendError("misconfigured", "fetch must resolve with a Response");
}

/** Where a redirect leads, if it keeps the method and the body, and the credentials stay with the same origin. */
function redirectOf({ status, headers }: Response, from: URL): URL | undefined {
  const location = headers.get("location");
  if ((status !== 307 && status !== 308) || location === null || !URL.canParse(location, from)) return undefined;
  const to = new URL(location, from);
  return to.origin === from.origin ? to : undefined;
}
