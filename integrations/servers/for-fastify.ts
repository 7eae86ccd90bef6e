import type { Level } from "../../src/events/level.js";
import type { Logger, LogMethod } from "../../src/loggers/logger.js";
import { aLogger } from "../../src/loggers/node-of.js";
import { readValue } from "../../src/options/read-options.js";
import { log } from "../../src/root/log.js";
import { adapt } from "../pino/as-pino.js";
import type { Bindings } from "../pino/pino-types.js";
import { FastifyWatch } from "./fastify-watch.js";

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
 * line gets its level from the status, the route, all that `addContext` has gathered, and the request's error.
 *
 * @example Fastify({ loggerInstance: forFastify(log.child("http")) })
 */
export function forFastify(logger: Logger = log): FastifyLogger {
  readValue("forFastify", "logger", logger, aLogger);
  const interceptor = new FastifyWatch();
  return adapt(logger, { level: "trace" }, { serializers, keepsSpare: true, interceptor }) as FastifyLogger;
}
