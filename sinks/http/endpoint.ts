import type { Subscribable } from "rxjs";
import type { FailureKind } from "../shipping/errors.js";

export type HeaderValues = Readonly<Record<string, string>>;

/** Headers, or a function that gives them anew for each try, as for a token that expires. */
export type HeaderSource = HeaderValues | (() => HeaderValues | Promise<HeaderValues> | Subscribable<HeaderValues>);

export interface FetchInit {
  method: "POST";
  headers: Record<string, string>;
  body: Uint8Array<ArrayBuffer>;
  redirect: "manual";
  signal: AbortSignal;
  keepalive?: boolean;
}

type Answer = Pick<Response, "ok" | "status">;

/** It asks for little, so that the `fetch` of undici and its like fit too. */
export type Fetch = (url: string, init: FetchInit) => Promise<Answer> | Subscribable<Answer>;

/** Where and how a sink posts. */
export interface Endpoint {
  readonly url: URL;
  /** The content type, unless the headers say another. */
  readonly type: string;
  /** Later ones win. */
  readonly headers: readonly (HeaderSource | undefined)[];
  readonly gzip: boolean;
  readonly fetch: Fetch | undefined;
  /** Where the protocol gives a status another meaning than HTTP does. `words` are the body of the reply. */
  readonly judge?: (
    status: number,
    words: string,
  ) => { readonly kind?: FailureKind; readonly retries?: number } | undefined;
  /** Whether the body of a success says anything. If not, it is read only to keep the connection. */
  readonly needsReply: boolean;
  /** The words in the body of a refusal, where that is not plain text. */
  readonly explain?: (bytes: Uint8Array, type: string) => string | undefined;
}

export const inBrowser = (): boolean => typeof document === "object";

/** A browser finishes the requests of a page that has gone only if their bodies are under 64 KiB in all. */
export const KEEPALIVE_SIZE = 60_000;

/** The default of `batch.bytes`. */
export const requestSize = (): number => (inBrowser() ? KEEPALIVE_SIZE / 3 : 2 ** 20);

/** An error names no more of an endpoint than this, since a path, a query or a header may hold a credential. */
export const labelOf = (owner: string, url: URL): string => `${owner}(${url.origin})`;

/** What tells one receiver from another. */
export const destinationOf = (owner: string, url: URL): string => `${owner} ${url.origin}${url.pathname}${url.search}`;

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
