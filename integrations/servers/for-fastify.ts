import { enter, noteError, presentContext, requestContext, runIn } from "../../src/context/context.js";
import { announceRequestEnd } from "../../src/context/request-ends.js";
import type { Level } from "../../src/events/level.js";
import type { Logger, LogMethod } from "../../src/loggers/logger.js";
import { aLogger } from "../../src/loggers/node-of.js";
import { readValue } from "../../src/options/read-options.js";
import { log } from "../../src/root/log.js";
import { adapt } from "../pino/as-pino.js";
import type { Interceptor } from "../pino/heritage.js";
import type { Bindings } from "../pino/pino-types.js";

type Serializers = Readonly<Record<string, (value: never) => unknown>>;

/** The part of pino's interface that Fastify asks of a logger. */
export interface FastifyLogger extends Record<Level | "silent", LogMethod> {
  /** A threshold beside the logger's own, which Fastify sets for a route with `logLevel`. */
  level: string;
  child(bindings: object, options?: { level?: string; serializers?: Serializers }): FastifyLogger;
}

const serializers = {
  req: ({ method, url, host, ip }: Bindings) => ({ method, url, host, remoteAddress: ip }),
  res: ({ statusCode }: Bindings) => ({ statusCode }),
};

/**
 * A logger that Fastify takes as its own: `asPino` at every level, and a context for each request. Fastify's closing
 * line gets all that `addContext` has gathered, and the error of a 500.
 *
 * @example Fastify({ loggerInstance: forFastify(log.child("http")) })
 */
export function forFastify(logger: Logger = log): FastifyLogger {
  readValue("forFastify", "logger", logger, aLogger);
  return adapt(logger, { level: "trace" }, { serializers, keepsSpare: true, intercept }) as FastifyLogger;
}

/** Fastify makes a child with `reqId` as a request begins, and that is all that it tells a logger of it. */
function intercept(bindings: Bindings): Interceptor | undefined {
  if (!("reqId" in bindings)) return undefined;
  const context = requestContext({ reqId: bindings.reqId });
  enter(context);
  return (entries, write) => {
    const status = (entries.res as { statusCode?: number } | undefined)?.statusCode;
    if (status !== undefined && entries.err !== undefined) noteError(entries.err, context);
    if (!("responseTime" in entries)) return presentContext() ? write(entries) : runIn(context, () => write(entries));
    const { error } = context.request!;
    runIn(context, () => write(status! >= 500 && error !== undefined ? { err: error, ...entries } : entries));
    announceRequestEnd(bindings.reqId as string | number);
  };
}
