import { isError } from "../../src/capture/kinds.js";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import type { Level } from "../../src/events/level.js";
import { contextLevel } from "../../src/loggers/ambient.js";
import { log } from "../../src/root/log.js";
import type { Logger, LogMethod } from "../../src/loggers/logger.js";
import { aLogger } from "../../src/loggers/node-of.js";
import { literal } from "../../src/messages/literal.js";
import { readValue, show } from "../../src/options/read-options.js";
import { presentRequest } from "./request-life.js";

/** Nest's `LoggerService`. */
export type NestLogger = Record<NestLevel, LogMethod> & { setLogLevels?(levels: readonly NestLevel[]): void };

type NestLevel = keyof typeof NEST_LEVELS;

const NEST_LEVELS = {
  verbose: "trace",
  debug: "debug",
  log: "info",
  warn: "warn",
  error: "error",
  fatal: "fatal",
} satisfies Record<string, Level>;

const NAMES = /* @__PURE__ */ Object.keys(NEST_LEVELS) as NestLevel[];

/** The contexts under which Nest itself logs the error that a request or a message has failed with. */
const FAILURE_CONTEXTS = ["ExceptionsHandler", "RpcExceptionsHandler", "WsExceptionsHandler", "StreamableFile"];

const STACK = /\n\s+at .+/;

/** A logger's name is kept for good, so only so many contexts become one. */
const MAX_CONTEXTS = 1000;

/**
 * A logger service for Nest. A context such as `OrdersService` becomes the child logger of that name.
 *
 * @example NestFactory.create(AppModule, { logger: forNest() })
 */
export function forNest(logger: Logger = log): NestLogger {
  readValue("forNest", "logger", logger, aLogger);
  const contexts = new Set<string>();

  function loggerFor(context: string): Logger {
    if (contexts.size < MAX_CONTEXTS && /^[\w$.:-]{1,100}$/.test(context)) contexts.add(context);
    return contexts.has(context) ? logger.child(context) : logger.with({ context });
  }

  /** Nest passes the context last, and an error as the text of its stack. */
  function write(level: Level, [message, ...rest]: unknown[]): void {
    const last = rest.at(-1);
    const target = typeof last === "string" && !STACK.test(last) ? loggerFor(rest.pop() as string) : logger;
    const details = rest.flatMap((each) => {
      if (typeof each !== "string" || !STACK.test(each)) return each === undefined ? [] : [each];
      // As in `error(error, error.stack)`.
      return [message, ...rest].some((other) => isError(other) && other.stack === each) ? [] : [errorOf(each)];
    });
    const args = typeof message === "string" ? literal(message, ...details) : [message, ...details];
    const error = level === "error" && [message, ...details].find(isError);
    const request = error && presentRequest();
    if (!request) return target[level](...args);
    if (FAILURE_CONTEXTS.includes(last as string)) {
      // Nest 10 passes only the text of the stack, which stands for the error that the request already has.
      const isKnown = Object(request.error).stack === error.stack;
      return request.failAndLogOnce(isKnown ? request.error : error, () => target[level](...args));
    }
    request.loggedError = error;
    target[level](...args);
  }

  let enabled: readonly NestLevel[] | undefined;
  const methods = NAMES.map((name) => {
    const method: LogMethod = (...args) => {
      // Read at the first call, as Nest does, because a `.env` file is often loaded after the imports.
      enabled ??= enabledBy(levelsOfEnvironment());
      if (enabled.includes(name) || contextLevel() !== undefined) write(NEST_LEVELS[name], args);
    };
    return [name, method];
  });
  return {
    ...(Object.fromEntries(methods) as Record<NestLevel, LogMethod>),
    setLogLevels(levels) {
      enabled = enabledBy(levels);
    },
  };
}

/** As in Nest's own logger: the levels that are listed, and all above the highest of them. */
function enabledBy(levels: readonly NestLevel[]): NestLevel[] {
  const highest = NAMES.findLastIndex((name) => levels.includes(name));
  return NAMES.filter((name, rank) => levels.includes(name) || (highest >= 0 && rank > highest));
}

/** `NEST_LOG_LEVEL` is a level, a list such as `warn,error`, or a threshold such as `>=warn` or `>debug`. */
function levelsOfEnvironment(): NestLevel[] {
  const value = globalThis.process?.env?.NEST_LOG_LEVEL?.replaceAll(" ", "").toLowerCase();
  if (!value) return NAMES;
  const [, comparison, list] = /^(>=?)?(.*)$/s.exec(value)!;
  const levels = (comparison ? [list] : list!.split(",")) as NestLevel[];
  if (levels.every((level) => NAMES.includes(level)))
    return comparison === ">" ? NAMES.slice(NAMES.indexOf(levels[0]!) + 1) : levels;
  const allowed = `one of ${NAMES.join(", ")}, a list of them, or a threshold such as ">=warn"`;
  reportFailure(
    "forNest",
    new TypeError(`NEST_LOG_LEVEL must be ${allowed}, but is ${show(value)}. Every level is on`),
  );
  return NAMES;
}

function errorOf(stack: string): Error {
  const [, name = "Error", message = ""] = /^(?:([\w$]+)(?:: |$))?([^]*)/.exec(stack.slice(0, stack.search(STACK)))!;
  return Object.assign(new Error(message), { name, stack });
}
