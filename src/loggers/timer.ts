import { isObservable, Observable } from "rxjs";
import { aLevel, INFO, type Level, type LevelName, LEVELS } from "../events/level.js";
import { aDuration, type Duration } from "../options/quantities.js";
import { readOptions } from "../options/read-options.js";
import { asObservable, isPromiseLike } from "../runtime/async-result.js";
import type { Entry } from "./call-site.js";
import { readClock } from "./create-event.js";
import type { LoggerNode } from "./logger-node.js";
import { logOnBehalf } from "./on-behalf.js";

export interface TimerOptions {
  /** `"info"` by default. */
  readonly level?: LevelName;
  /** Logs only once at least this much time has passed. */
  readonly over?: Duration;
}

/** Times a scope. Its events have the fields `timer` and `ms`, and a checkpoint's also `checkpoint` and `lapMs`. */
export interface Timer extends Disposable {
  /** Logs the time so far, and the time since the previous checkpoint. */
  checkpoint(name?: string, fields?: object): void;
  /** Logs the whole time, once. The end of a `using` scope does the same. */
  stop(fields?: object): void;
}

/** As much of a logger as a timer needs. */
type Logger = Record<Level, (...args: unknown[]) => void> & { isEnabled(level: Level): boolean };

const RULES = { level: aLevel, over: aDuration };

const STORE_METHODS = ["next", "dispatch", "send"];

const IDLE_TIMER: Timer = { checkpoint() {}, stop() {}, [Symbol.dispose]() {} };

export function startTimer(logger: Logger, node: LoggerNode, name: string, options?: TimerOptions): Timer {
  const { level: rank = INFO, over = 0 } = options ? readOptions("timer", options, RULES) : {};
  const level = LEVELS[rank];
  const { timers, clock } = node.settings;
  if (!level || !timers || !logger.isEnabled(level)) return IDLE_TIMER;
  return runningTimer(logger, level, name, over, () => (clock ? readClock(clock, node) : performance.now()));
}

function runningTimer(logger: Logger, level: Level, name: string, over: number, now: () => number): Timer {
  const started = now();
  const elapsed = (): number => rounded(now() - started);
  const log = (entry: Entry, ...args: unknown[]): void => logOnBehalf(entry, () => logger[level](...args));
  let previous: { name: string | undefined; ms: number } | undefined;
  let stopped = false;

  function checkpoint(id?: string, fields: object = {}): void {
    const ms = elapsed();
    const last = previous;
    previous = { name: id, ms };
    if (stopped || ms < over) return;
    const lapMs = rounded(ms - (last?.ms ?? 0));
    const lap = !last ? "" : ` ([{} ms] from ${last.name === undefined ? "last checkpoint" : "checkpoint '{}'"})`;
    const values = [id, name, ms, last && lapMs, last?.name].filter((value) => value !== undefined);
    log(
      checkpoint,
      `Performance checkpoint ${id === undefined ? "" : "[{}] "}for block [{}] : [{} ms${lap}]`,
      ...values,
      fields,
      {
        timer: name,
        checkpoint: id,
        ms,
        lapMs,
      },
    );
  }

  function stop(fields: object = {}): void {
    const ms = elapsed();
    if (!stopped && ms >= over) log(stop, "Executed [{}] in [{} ms]", name, ms, fields, { timer: name, ms });
    stopped = true;
  }

  return { checkpoint, stop, [Symbol.dispose]: stop };
}

/** Runs work under a timer, and hands on its result or its failure. */
export function timeWork(start: () => Timer, work: unknown, entry: Entry): unknown {
  const timer = start();
  const stop = (fields?: object): void => logOnBehalf(entry, () => timer.stop(fields));
  const fail = (error: unknown): never => {
    stop({ failed: true });
    throw error;
  };
  let result: unknown;
  try {
    result = typeof work === "function" ? work(timer) : work;
  } catch (error) {
    fail(error);
  }
  // A Subject or a store has no work of its own, and must stay what it is.
  const stream = asObservable(result);
  if (stream && !STORE_METHODS.some((name) => name in Object(result)))
    return isObservable(result) ? timeSubscriptions(start, stream) : timeForeign(start, result as object, stream);
  if (timer === IDLE_TIMER) return result;
  if (isPromiseLike(result)) return result.then((value) => (stop(), value), fail);
  stop();
  return result;
}

function timeSubscriptions(start: () => Timer, source: Observable<unknown>): Observable<unknown> {
  return new Observable((subscriber) => {
    const timer = start();
    subscriber.add(() => timer.stop());
    return source.subscribe({
      next: (value) => subscriber.next(value),
      error: (error: unknown) => (timer.stop({ failed: true }), subscriber.error(error)),
      complete: () => (timer.stop(), subscriber.complete()),
    });
  });
}

/** Another library's Observable keeps its own methods, and only subscribing to it is timed. */
function timeForeign(start: () => Timer, foreign: object, stream: Observable<unknown>): object {
  const timed = timeSubscriptions(start, stream);
  const convert = { value: () => timed };
  return Object.create(foreign, {
    subscribe: { value: timed.subscribe.bind(timed) },
    [Symbol.observable ?? "@@observable"]: convert,
  });
}

function rounded(milliseconds: number): number {
  return Math.round(milliseconds * 1000) / 1000;
}
