import { errorCode } from "../../src/runtime/error-code.js";
import { isPageLeaving } from "../shipping/page-exit.js";
import { TransientError } from "../shipping/retry.js";

export type HeaderValues = Readonly<Record<string, string>>;

/** Headers, or a function that gives them anew for each try, as for a token that expires. */
export type HeaderSource = HeaderValues | (() => HeaderValues | Promise<HeaderValues>);

export interface Endpoint {
  readonly url: URL;
  /** Later ones win. */
  readonly headers: readonly (HeaderSource | undefined)[];
  readonly gzip: boolean;
  /** How many more tries a status is worth. */
  retriesFor(status: number): number;
}

export type Body = string | Uint8Array;

const inBrowser = (): boolean => typeof document === "object";

/** A browser finishes a request after its page has gone only if the body is under 64 KiB. */
const KEEPALIVE_SIZE = 60_000;

/** The most characters to send in one request. */
export const requestLength = (): number => (inBrowser() ? KEEPALIVE_SIZE / 3 : 2 ** 20);

/** An error names no more of an endpoint than this, since a path, a query or a header may hold a credential. */
export const labelOf = (owner: string, url: URL): string => `${owner}(${url.origin})`;

export function readUrl(owner: string, name: string, given: unknown): URL {
  try {
    const url = new URL(given as string, inBrowser() ? document.baseURI : undefined);
    if (given && /^https?:$/.test(url.protocol)) return url;
  } catch {
    // Refused below.
  }
  const shown =
    typeof given === "string" ? JSON.stringify(given.replace(/[^/]*@/, "…@").replace(/[?#].*/s, "?…")) : typeof given;
  throw new TypeError(`${owner}: ${name} must be an http or https URL, but is ${shown}`);
}

/** Sets headers. `Headers` would put a bad value into its error. */
export function setHeaders(headers: Headers, values: HeaderValues): void {
  for (const [name, value] of Object.entries(values)) {
    try {
      headers.set(name, value);
    } catch {
      throw new TypeError(
        `the header ${JSON.stringify(name.split(/[:\s]/)[0])} has a character that headers cannot hold`,
      );
    }
  }
}

/** Makes one POST, and returns the response if it is a success. The caller reads or cancels its body. */
export async function post(endpoint: Endpoint, body: Body, signal: AbortSignal): Promise<Response> {
  const url = new URL(endpoint.url);
  const headers = new Headers();
  if (url.username || url.password)
    headers.set("authorization", `Basic ${btoa(unescape(`${url.username}:${url.password}`))}`);
  url.username = url.password = "";
  for (const source of endpoint.headers)
    setHeaders(headers, typeof source === "function" ? await ask(source, signal) : (source ?? {}));

  let bytes = (typeof body === "string" ? new TextEncoder().encode(body) : body) as Uint8Array<ArrayBuffer>;
  // A page that is closing does not live to see compression finish.
  if (endpoint.gzip && !isPageLeaving()) {
    bytes = new Uint8Array(
      await new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"))).arrayBuffer(),
    );
    headers.set("content-encoding", "gzip");
  }

  let response: Response;
  try {
    // Following a redirect would turn the POST into a GET, and lose the batch behind a 200.
    const keepalive = inBrowser() && bytes.length <= KEEPALIVE_SIZE;
    response = await fetch(url, {
      method: "POST",
      headers,
      body: bytes,
      redirect: "manual",
      signal,
      ...(keepalive && { keepalive }),
    });
  } catch (error) {
    if (signal.aborted) throw signal.reason;
    const code = errorCode((error as Error).cause) ?? errorCode(error);
    throw new TransientError(`the request failed${code ? `: ${code}` : ""}`, {}, code);
  }
  if (response.ok) return response;

  await discardBody(response);
  const message = `the receiver answered HTTP ${response.status || "with a redirect"}`;
  const retries = endpoint.retriesFor(response.status);
  throw retries > 0 ? new TransientError(message, { retries, wait: retryAfter(response) }) : new Error(message);
}

export async function discardBody(response: Response): Promise<void> {
  await response.body?.cancel().catch(() => {});
}

async function ask(source: Exclude<HeaderSource, HeaderValues>, signal: AbortSignal): Promise<HeaderValues> {
  const aborted = new Promise<never>((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
  try {
    return await Promise.race([aborted, (async () => source())()]);
  } catch (error) {
    throw new TransientError(`the headers function failed with ${errorCode(error) ?? (error as Error)?.name}`, {
      retries: 5,
    });
  }
}

function retryAfter({ headers }: Response): number | undefined {
  const value = headers.get("retry-after")?.trim() ?? "";
  const wait = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return wait > 0 ? wait : undefined;
}
