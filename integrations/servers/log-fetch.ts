import { runIn } from "../../src/context/context.js";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import { flush } from "../../src/lifecycle/flush.js";
import { readValue } from "../../src/options/read-options.js";
import { aFunction } from "../../src/options/rule.js";
import { isAbortError } from "./request-errors.js";
import { type Exchange, RequestLog, type RequestOptions } from "./request-log.js";

export type FetchLogOptions = RequestOptions<Request, Response | undefined>;

interface Waiter {
  waitUntil(work: Promise<unknown>): void;
}

const OWNER = "logFetch";

/**
 * Wraps a handler of the form `(request, ...rest) => Response`, as in Workers, Hono, Next, Bun and Deno. It does what
 * `logRequests` does, and flushes through `waitUntil` where one of the arguments has that.
 *
 * @example export default { fetch: logFetch(app.fetch) }
 */
export function logFetch<
  Args extends [request: Request, ...rest: unknown[]],
  Result extends Response | undefined | void,
>(
  handler: (...args: Args) => Result | Promise<Result>,
  options: FetchLogOptions = {},
): (...args: Args) => Promise<Result> {
  readValue(OWNER, "handler", handler, aFunction());
  const requests = new RequestLog(OWNER, options);
  const { idHeader } = requests;

  return async function (this: unknown, ...args) {
    const [request] = args;
    const exchange = new FetchExchange(request);
    const path = new URL(request.url).pathname;
    const life = requests.start(exchange, request.method, path, idHeader && request.headers.get(idHeader));
    const leave = (): void => life.end({ cutBy: "client" });
    if (request.signal?.aborted) leave();
    request.signal?.addEventListener("abort", leave);
    try {
      const response = await runIn(life.context, async () => handler.apply(this, args));
      // Next's middleware returns nothing to let a request through, and so does Bun after an upgrade.
      exchange.answer(response?.status ?? 200, response ?? undefined);
      return response && idHeader ? (withHeader(response, idHeader, life.id) as Result) : response;
    } catch (thrown) {
      const status = statusOf(thrown);
      if (status >= 400 && !(thrown instanceof Response)) life.fail(thrown);
      exchange.answer(status, thrown instanceof Response ? thrown : undefined);
      throw thrown;
    } finally {
      request.signal?.removeEventListener("abort", leave);
      life.end();
      const waiter = (args as unknown[]).findLast((arg): arg is Waiter => typeof Object(arg).waitUntil === "function");
      waiter?.waitUntil(flush().catch((error: unknown) => reportFailure(OWNER, error)));
    }
  };
}

/** The answer to a `Request` is whole as soon as the handler has returned it. */
class FetchExchange implements Exchange<Request, Response | undefined> {
  response: Response | undefined = undefined;
  status: number | undefined = undefined;
  isComplete = false;

  constructor(readonly request: Request) {}

  answer(status: number, response: Response | undefined): void {
    this.status = status;
    this.response = response;
    this.isComplete = true;
  }

  isEffectOfLeaving(error: unknown): boolean {
    const { signal } = this.request;
    return signal?.aborted && (error === signal.reason || isAbortError(error));
  }
}

/** Frameworks answer by throwing too: a Response, or Next's `redirect()` and `notFound()`, whose digest has the status. */
function statusOf(thrown: unknown): number {
  if (thrown instanceof Response) return thrown.status;
  return Number(/^NEXT_.*;(\d{3});?$/s.exec(String(Object(thrown).digest))?.[1] ?? 500);
}

/** The headers of a response that came from `fetch` or `redirect` cannot be changed, so that is copied. */
function withHeader(response: Response, name: string, value: string): Response {
  try {
    response.headers.set(name, value);
    return response;
  } catch {
    return response.status < 200 ? response : withHeader(new Response(response.body, response), name, value);
  }
}
