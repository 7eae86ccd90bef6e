import type { IncomingMessage, ServerResponse } from "node:http";
import { noteError, runIn } from "../../src/context/context.js";
import { builtin } from "../../src/runtime/builtin.js";
import { isPromiseLike } from "../../src/runtime/async-result.js";
import { watchExpressErrors } from "./express-errors.js";
import { RequestLog, type RequestOptions } from "./request-log.js";

export type RequestLogOptions = RequestOptions<IncomingMessage>;

/** What Express, pino-http and Koa's recipe put on Node's objects. */
type Request = IncomingMessage & { originalUrl?: string; app?: object; log?: unknown };
type Response = ServerResponse & { err?: unknown };

const loggers = /* @__PURE__ */ new WeakMap<object, object>();

/**
 * Middleware for Express or `node:http`. It logs each request when it ends or is aborted, with all that `addContext`
 * has gathered and the error of a 500. It gives `requestId` to all that is logged for it, and sets `request.log`.
 *
 * @example app.use(logRequests())
 */
export function logRequests(
  options: RequestLogOptions = {},
): (request: IncomingMessage, response: ServerResponse, next?: () => unknown) => void {
  const requests = new RequestLog("logRequests", options);
  const { idHeader, logger } = requests;

  return (request: Request, response: Response, next) => {
    // As when an app and one of its routers both have it.
    if (loggers.get(request) === logger) return next?.();
    loggers.set(request, logger);
    // Express rewrites `url` as it routes.
    const path = (request.originalUrl ?? request.url ?? "").split("?", 1)[0];
    const givenId = idHeader && request.headers[idHeader.toLowerCase()];
    const { requestId, context, close } = requests.open(request, request.method, path, givenId);
    if (idHeader && !response.headersSent) response.setHeader(idHeader, requestId);
    request.log ??= logger.with({ requestId });
    if (request.app) watchExpressErrors(request.app);

    let finished = false;
    response.once("finish", () => (finished = true));
    const onClose = (): void =>
      close(finished || response.headersSent ? response.statusCode : undefined, {
        aborted: !finished,
        error: response.err,
      });
    function fail(error: unknown): never {
      noteError(error, context);
      throw error;
    }

    return runIn(context, () => {
      // A request's events come from its connection, which is outside the context and may serve other requests.
      const { AsyncResource } = builtin("async_hooks")!;
      request.emit = AsyncResource.bind(request.emit.bind(request));
      response.emit = AsyncResource.bind(response.emit.bind(response));
      response.once("close", onClose);
      try {
        const result = next?.();
        return isPromiseLike(result) ? result.then(undefined, fail) : undefined;
      } catch (error) {
        return fail(error);
      }
    });
  };
}
