import type { IncomingMessage, ServerResponse } from "node:http";
import { runIn } from "../../src/context/context.js";
import type { Logger } from "../../src/loggers/logger.js";
import { isPromiseLike } from "../../src/runtime/async-result.js";
import { watchExpressErrors } from "./express-errors.js";
import { type ExpressRequest, watchExpressRoute } from "./express-route.js";
import { NodeExchange } from "./node-exchange.js";
import { RequestLog, type RequestOptions } from "./request-log.js";

export type RequestLogOptions = RequestOptions<IncomingMessage, ServerResponse>;

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Express's types are extended only through this namespace
  namespace Express {
    interface Request {
      /** The request's logger, which `logRequests` sets. Beside pino-http, it has the type that pino-http declares. */
      log: IncomingMessage extends { log: infer Declared } ? Declared : Logger;
    }
  }
}

/** What Express and pino-http put on Node's request. */
type Request = IncomingMessage & ExpressRequest & { originalUrl?: string; app?: object; log?: unknown };

/**
 * Middleware for Express or `node:http`. It logs one line when a request ends, with all that `addContext` has gathered
 * and the request's error. It gives `requestId` to all that is logged for the request, and sets `request.log`.
 *
 * @example app.use(logRequests({ skip: (request, path) => path === "/healthz" }))
 */
export function logRequests(
  options: RequestLogOptions = {},
): (request: IncomingMessage, response: ServerResponse, next?: () => unknown) => void {
  const requests = new RequestLog("logRequests", options);
  const { idHeader, logger } = requests;
  const idKey = idHeader && idHeader.toLowerCase();

  return (request: Request, response, next) => {
    // As when an app and one of its routers both have this middleware.
    if (NodeExchange.of(response).some((each) => each.logger === logger)) return next?.();
    const exchange = new NodeExchange(request, response, logger);
    // Express rewrites `url` as it routes.
    const path = (request.originalUrl ?? request.url ?? "").split("?", 1)[0]!;
    const life = requests.start(exchange, request.method, path, idKey && request.headers[idKey]);
    if (idHeader && !response.headersSent) response.setHeader(idHeader, life.id);
    request.log ??= logger.with({ requestId: life.id });
    if (request.app) {
      watchExpressErrors(request.app);
      exchange.findRoute = watchExpressRoute(request);
    }

    function fail(error: unknown): never {
      life.fail(error);
      throw error;
    }

    return runIn(life.context, () => {
      exchange.watch(life, () => life.end(exchange.ending));
      try {
        const result = next?.();
        return isPromiseLike(result) ? result.then(undefined, fail) : undefined;
      } catch (error) {
        return fail(error);
      }
    });
  };
}
