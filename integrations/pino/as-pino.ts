import type { Logger } from "../../src/loggers/logger.js";
import { aLogger, nodeOf } from "../../src/loggers/node-of.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { aBoolean, aFunction, aName, anObject, anyValue, aString } from "../../src/options/rule.js";
import { log } from "../../src/root/log.js";
import { hostName, processId } from "../../src/runtime/host.js";
import { type Heritage, withBindings, withOptions } from "./heritage.js";
import { levelsOf, STANDARD, valueOf } from "./levels.js";
import { PinoAdapter } from "./pino-adapter.js";
import type { PinoLogger, PinoOptions } from "./pino-types.js";

const OWNER = "asPino";

/** pino's options that are the pipeline's here, and what to write instead. */
const ELSEWHERE: Record<string, string> = {
  transport: "a sink, such as toConsole()",
  timestamp: "json({ time })",
  messageKey: "json({ keys })",
  "formatters.level": "json({ levelNames })",
  "hooks.streamWrite": "the operator redact(), or a format of your own",
  mixinMergeStrategy: "addFields()",
  levelComparison: "levelIn()",
  crlf: "a file's lineEnd",
  depthLimit: "the logger's limits",
  edgeLimit: "the logger's limits",
  prettyPrint: "toConsole()",
};

/** For some of those, the value that asks for what happens anyway. */
const AS_IT_IS: Record<string, unknown> = {
  timestamp: true,
  messageKey: "msg",
  levelComparison: "ASC",
  crlf: false,
  prettyPrint: false,
};

const RULES = {
  level: anyValue,
  redact: anyValue,
  customLevels: anyValue,
  base: anyValue,
  safe: anyValue,
  // pino ignores it in Node, and in a page the pipeline decides.
  browser: anyValue,
  serializers: anObject(),
  formatters: anObject(),
  hooks: anObject(),
  mixin: aFunction(),
  onChild: aFunction(),
  name: aString,
  msgPrefix: aString,
  errorKey: aName,
  nestedKey: aName,
  enabled: aBoolean,
  useOnlyCustomLevels: aBoolean,
};

/**
 * A logger that goes where a pino logger does, and follows pino's rules. Its level is info unless it is given one.
 *
 * @example const logger = asPino(log, { redact: ["req.headers.cookie"] }); app.use(pinoHttp({ logger }))
 */
export function asPino<Custom extends string = never>(
  logger: Logger = log,
  options: PinoOptions<Custom> = {},
): PinoLogger<Custom> {
  readValue(OWNER, "logger", logger, aLogger);
  const entries = Object.entries(readValue(OWNER, "options", options, anObject()));
  const given = Object.fromEntries(entries.filter(([name, value]) => value !== undefined && value !== AS_IT_IS[name]));
  for (const [path, instead] of Object.entries(ELSEWHERE))
    if (path.split(".").reduce((value: unknown, key) => Object(value)[key], given) !== undefined)
      throw new TypeError(`${OWNER}: the pipeline decides what pino's ${path} does. Use ${instead}`);
  readOptions(OWNER, given, RULES);
  if (options.useOnlyCustomLevels && !options.customLevels)
    throw new TypeError(`${OWNER}: customLevels is required if useOnlyCustomLevels is set true`);
  return adapt(logger, options) as PinoLogger<Custom>;
}

export function adapt(logger: Logger, options: PinoOptions<string>, extras: Partial<Heritage> = {}): PinoLogger {
  const { level = "info", errorKey = "err", mixin, nestedKey, hooks, onChild } = options;
  const plain: Heritage = {
    ...{ logger, settings: nodeOf(logger).settings, bound: [], errorKey, mixin, nestedKey, hooks },
    ...{ serializers: {}, given: {}, redact: undefined, prefix: undefined, keepsSpare: false },
    levels: levelsOf(options.useOnlyCustomLevels ? {} : STANDARD),
    ...extras,
  };
  const heritage = withBindings(withOptions(plain, options), firstBindings(options));
  const adapter = new PinoAdapter(heritage, valueOf(heritage.levels, options.enabled === false ? "silent" : level));
  const { customLevels = {}, useOnlyCustomLevels = false } = options;
  return Object.assign(adapter, { customLevels, useOnlyCustomLevels }, onChild && { onChild }) as unknown as PinoLogger;
}

/** The format writes `pid` and `hostname`, so they become bindings only if a formatter makes something of them. */
function firstBindings(options: PinoOptions<string>): object {
  const { name, base, formatters } = options;
  const named = name === undefined ? {} : { name };
  if (!formatters?.bindings || base === null) return { ...base, ...named };
  const given = "base" in options ? base : { pid: processId(), hostname: hostName() };
  return formatters.bindings({ ...given, ...named }) ?? {};
}
