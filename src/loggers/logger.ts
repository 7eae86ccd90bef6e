import type { Observable, OperatorFunction } from "rxjs";
import type { LevelName } from "../events/level.js";
import type { LogEvent, Loggable } from "../events/log-event.js";
import type { FlushOptions } from "../lifecycle/flush.js";
import type { LevelRules } from "./level-rules.js";
import type { SharedOptions } from "./logger-settings.js";
import type { Timer, TimerOptions } from "./timer.js";
import type { VerbosityRules } from "./verbosity.js";

/**
 * Logs at one level. It is bound to its logger, and never throws.
 *
 * The first string is the message, and its placeholders take the arguments after it. Of what remains, plain objects
 * become fields, the first Error becomes `error`, and the rest is appended. A function in place of the message runs
 * only if the level is on.
 *
 * @example log.warn("disk {} is nearly full", "/data", { host: "db-1" })
 */
export type LogMethod = (...args: unknown[]) => void;

export interface Logger {
  /** Such as `"app.db"`, or `""` for an unnamed root. */
  readonly name: string;
  /** The events of this logger and of those under it. Hot and synchronous. */
  readonly events$: Observable<LogEvent>;

  readonly trace: LogMethod;
  readonly debug: LogMethod;
  readonly info: LogMethod;
  readonly warn: LogMethod;
  readonly error: LogMethod;
  /** Logs, drains the sinks synchronously, and then does what `onFatal` says. */
  readonly fatal: LogMethod;
  /** Logs at debug, with a verbosity from 1 to 9, if `setVerbosity` allows that much here. */
  verbose(verbosity: number, ...args: unknown[]): void;

  /**
   * Starts timing a scope. It costs nothing when its level is off.
   *
   * @example using timer = log.timer("import"); parse(); timer.checkpoint("parsed"); store();
   */
  timer(name: string, options?: TimerOptions): Timer;
  /** Times a function, through to the end of any promise that it returns, or a promise. A failure adds `failed: true`. */
  time<T>(name: string, work: ((timer: Timer) => T) | T, options?: TimerOptions): T;

  /** The logger `parent.name`. A name is kept, with its level: for a request or a job, use `with`. */
  child(name: string, fields?: object): Logger;
  /** The same logger with more fields. It is cheap enough for each request, and collectable. */
  with(fields: object): Logger;
  /**
   * The same logger behind operators. It holds their state until it is closed, so make it once.
   *
   * @example const sampled = log.via(everyN(100))
   */
  via(...operators: OperatorFunction<LogEvent, Loggable>[]): Logger;
  /** This logger if the condition holds, and otherwise one that logs nothing. */
  if(condition: unknown): Logger;

  /** Whether an event at this level would reach a subscriber. */
  isEnabled(level: LevelName): boolean;
  /** Whether `verbose` would log at this verbosity, from this file. */
  isVerbose(verbosity: number): boolean;
  /** Sets the threshold of this logger, and of those under it that have no closer one. */
  setLevel(level: LevelName): void;
  /** Sets thresholds by full name, exact first and then the longest prefix. It replaces the last such call. */
  setLevels(rules: LevelRules): void;
  /** Limits `verbose` for the whole tree that this logger belongs to. Until it is called, all nine are on. */
  setVerbosity(rules: VerbosityRules): void;
  /** Changes options for the whole tree that this logger belongs to. Those not named stay as they are. */
  setOptions(options: SharedOptions): void;

  /** The named loggers under this one. */
  loggers(): Logger[];
  /** Each logger under this one, as its name is first used. */
  readonly loggers$: Observable<Logger>;
  /** Closes the logger `child(name)` and those under it, and forgets their names and levels. */
  remove(name: string, options?: FlushOptions): Promise<void>;

  /**
   * Completes the stream of this logger and of those under it, and resolves when their sinks have drained.
   * What is logged later is counted as dropped. On a logger from `via`, it ends only those operators.
   */
  close(options?: FlushOptions): Promise<void>;
}
