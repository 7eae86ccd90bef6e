import { asyncScheduler, type MonoTypeOperatorFunction, Observable, type SchedulerLike } from "rxjs";
import { aLevel, DEBUG, ERROR, type LevelName, LEVELS } from "../../src/events/level.js";
import { sitesAreRecorded } from "../../src/loggers/call-site.js";
import type { Logger } from "../../src/loggers/logger.js";
import { captureStack, MAKE_FRAMES } from "../../src/loggers/subscriber-site.js";
import { tapRun } from "../../src/loggers/tap-run.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { aFunction, aName, aScheduler, withMethods } from "../../src/options/rule.js";
import { log } from "../../src/root/log.js";
import type { TapSettings } from "./lane.js";
import { TapSubscriber } from "./tap-subscriber.js";

export interface TapLogOptions<T = unknown> {
  /** The level of everything but an error. `"debug"` by default. With `"off"`, errors are still logged. */
  readonly level?: LevelName;
  /** The level of an error, or `"off"`. `"error"` by default. */
  readonly errorLevel?: LevelName;
  /** The text on a value's marble. By default the value's `type`, or else the value. */
  readonly label?: (value: T) => unknown;
  /** The part of a value that is logged. All of it by default. */
  readonly select?: (value: T) => unknown;
  readonly scheduler?: SchedulerLike;
}

const RULES = {
  level: aLevel,
  errorLevel: aLevel,
  label: /* @__PURE__ */ aFunction<(value: unknown) => unknown>(),
  select: /* @__PURE__ */ aFunction<(value: unknown) => unknown>(),
  scheduler: aScheduler,
};

const aLogger = /* @__PURE__ */ withMethods<Logger>("a logger, or the tap's name", ...LEVELS);

/**
 * Logs any Observable's subscribe, values, error, completion and unsubscribe, and changes nothing about it.
 * `rxlog view` draws each subscription as a marble diagram. It logs to `log`, unless a logger comes first.
 *
 *     source          -a-b-|
 *     tapLog("cart")  -a-b-|    logs: cart subscribe, cart next, cart next, cart complete
 *
 * @example cart$.pipe(tapLog("cart", { label: (cart) => `${cart.items.length} items` }))
 */
export function tapLog<T>(name: string, options?: TapLogOptions<T>): MonoTypeOperatorFunction<T>;
export function tapLog<T>(logger: Logger, name: string, options?: TapLogOptions<T>): MonoTypeOperatorFunction<T>;
export function tapLog<T>(...args: unknown[]): MonoTypeOperatorFunction<T> {
  const [logger, name, options = {}] = typeof args[0] === "string" ? [log, ...args] : args;
  const given = {
    logger: readValue("tapLog", "logger", logger, aLogger),
    name: readValue("tapLog", "name", name, aName),
  };
  const {
    level = DEBUG,
    errorLevel = ERROR,
    label,
    select,
    scheduler = asyncScheduler,
  } = readOptions("tapLog", options, RULES);
  const wantsSites = sitesAreRecorded() || tapRun.stackListeners.size > 0;
  const settings: TapSettings = {
    logger: given.logger,
    name: given.name,
    level: LEVELS[level],
    errorLevel: LEVELS[errorLevel],
    label,
    select,
    scheduler,
    madeStack: wantsSites && LEVELS[level] ? captureStack(MAKE_FRAMES) : undefined,
  };
  let subscriptions = 0;

  return (source) =>
    new Observable<T>((output) => new TapSubscriber(output, settings, ++subscriptions).listenTo(source));
}
