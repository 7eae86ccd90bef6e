import { firstValueOf } from "../../src/runtime/async-result.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { SendError, unlessAborted } from "../shipping/errors.js";
import type { Endpoint, HeaderSource, HeaderValues } from "./endpoint.js";

/** Sets headers. `Headers` would put a bad value into its error. */
export function setHeaders(headers: Headers, values: HeaderValues): void {
  for (const [name, value] of Symbol.iterator in values ? (values as unknown as Headers) : Object.entries(values)) {
    try {
      // As from a variable that is not set.
      if (value !== undefined) headers.set(name, value);
    } catch {
      throw new TypeError(
        `the header ${JSON.stringify(name.split(/[:\s]/)[0])} has a character that headers cannot hold`,
      );
    }
  }
}

/** The user's headers for one try, with the URL's credentials. It has to wait only for a function. */
export function headersOf({ url, headers: sources }: Endpoint, signal: AbortSignal): Headers | Promise<Headers> {
  function merge(all: readonly (HeaderValues | undefined)[]): Headers {
    const headers = new Headers();
    if (url.username || url.password)
      headers.set("authorization", `Basic ${btoa(unescape(`${url.username}:${url.password}`))}`);
    try {
      for (const values of all) setHeaders(headers, values ?? {});
    } catch (error) {
      throw new SendError("misconfigured", messageOf(error));
    }
    return headers;
  }
  if (!sources.some(isAsked)) return merge(sources as HeaderValues[]);
  return Promise.all(sources.map((source) => (isAsked(source) ? ask(source, signal) : source))).then(merge);
}

export const isAsked = (source: HeaderSource | undefined): source is Exclude<HeaderSource, HeaderValues> =>
  typeof source === "function";

async function ask(source: Exclude<HeaderSource, HeaderValues>, signal: AbortSignal): Promise<HeaderValues> {
  try {
    return (await unlessAborted(firstValueOf(source(), signal), signal)) as HeaderValues;
  } catch (error) {
    throw new SendError(
      "misconfigured",
      `the headers function failed with ${errorCode(error) ?? (error as Error)?.name}`,
      {
        retries: 5,
      },
    );
  }
}
