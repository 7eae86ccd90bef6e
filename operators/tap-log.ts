import { asyncScheduler, defer, type MonoTypeOperatorFunction, type SchedulerLike, tap } from "rxjs";
import { isError } from "../src/capture/kinds.js";
import { aLevel, DEBUG, type LevelName, LEVELS } from "../src/events/level.js";
import type { Logger } from "../src/loggers/logger.js";
import { readOptions, readValue } from "../src/options/read-options.js";
import { aName, aScheduler, withMethods } from "../src/options/rule.js";

export interface TapLogOptions {
  /** The level of everything but an error. `"debug"` by default. */
  readonly level?: LevelName;
  readonly scheduler?: SchedulerLike;
}

let run: string | undefined;
let lanes = 0;

/**
 * Logs any Observable's subscribe, values, error, completion and unsubscribe, and changes nothing about it.
 * The field `ms` is the time since the subscribe, and `subscription` counts this operator's subscribers. `lane` tells a
 * subscription from all others, also of other processes, which lets `rxlog view` draw it as a marble diagram.
 *
 *     source               -a-b-|
 *     tapLog(log, "cart")  -a-b-|    logs: cart subscribe, cart next, cart next, cart complete
 *
 * @example cart$.pipe(tapLog(log, "cart"))
 */
export function tapLog<T>(logger: Logger, name: string, options: TapLogOptions = {}): MonoTypeOperatorFunction<T> {
  readValue("tapLog", "logger", logger, withMethods("a logger", ...LEVELS));
  readValue("tapLog", "name", name, aName);
  const { level = DEBUG, scheduler = asyncScheduler } = readOptions("tapLog", options, {
    level: aLevel,
    scheduler: aScheduler,
  });
  const method = LEVELS[level];
  // Braces are doubled so that the name stays text, and "{}" keeps it from being read as printf.
  const template = `${name.replace(/[{}]/g, "$&$&")} {}`;
  let subscriptions = 0;

  return (source) =>
    defer(() => {
      const subscription = ++subscriptions;
      const lane = `${(run ??= Math.random().toString(36).slice(2, 8))}-${++lanes}`;
      const started = scheduler.now();
      const timing = (): object => ({ subscription, ms: scheduler.now() - started, lane });
      const note = (step: string, fields?: object): void => {
        if (method && logger.isEnabled(method)) logger[method](template, step, { ...fields, ...timing() });
      };
      return source.pipe(
        tap({
          subscribe: () => note("subscribe"),
          next: (value) => note("next", { value }),
          error: (error: unknown) =>
            logger.error(template, "error", isError(error) ? error : { reason: error }, timing()),
          complete: () => note("complete"),
          unsubscribe: () => note("unsubscribe"),
        }),
      );
    });
}
