import { Observable, type OperatorFunction } from "rxjs";
import { aLevel, DEBUG, ERROR, FATAL, INFO, type LevelName, LEVELS, TRACE, WARN } from "../events/level.js";
import type { Acceptable, DraftEvent, LogEvent } from "../events/log-event.js";
import { emitDropCounts, reportLoss, stackOverflow } from "../diagnostics/diagnostics.js";
import { type FlushOptions, readTimeout, requireDrained } from "../lifecycle/flush.js";
import { drainSynchronously } from "../lifecycle/registry.js";
import { afterDispatch } from "../lifecycle/dispatcher.js";
import { readOptions, readValue } from "../options/read-options.js";
import { aCount, aFunction, aName, anInteger, listOf } from "../options/rule.js";
import { hasStackRoom } from "../runtime/stack-room.js";
import { contextLevels } from "./ambient.js";
import { bind, type Binding } from "./binding.js";
import type { Entry } from "./call-site.js";
import { closeDetour, closeNode } from "./close.js";
import { createEvent } from "./create-event.js";
import { Detour } from "./detour.js";
import { dispatch } from "./dispatch.js";
import { endOnFatal } from "./end-on-fatal.js";
import { type LevelRules, parseLevelRules } from "./level-rules.js";
import type { Logger, LogMethod, ViewOptions } from "./logger.js";
import type { LoggerNode } from "./logger-node.js";
import { SHARED_RULES, type SharedOptions } from "./logger-settings.js";
import { currentBehalf } from "./on-behalf.js";
import { adviseIfInLoop, countingSieve, type Sieve } from "./statements.js";
import { streamOf } from "./feed.js";
import { admits, type Judge, MUTED, presentJudge, Threshold } from "./threshold.js";
import { startTimer, type Timer, type TimerOptions, timeWork } from "./timer.js";
import { MAX_VERBOSITY, Verbosity, type VerbosityRules } from "./verbosity.js";

/** A getter or lazy message may log. Past this depth it is taken to be logging itself. */
const MAX_NESTING = 4;
let nesting = 0;

const UNNAMED = "unnamed";

const SETTLED = Promise.resolve();

/** What sets a view apart from its node. */
interface Traits {
  readonly binding?: Binding | undefined;
  readonly judge?: Judge | undefined;
  readonly detour?: Detour | undefined;
  readonly sieve?: Sieve | undefined;
  /** Whether it came from `with`, and so does not stand for its name. */
  readonly unnamed?: boolean;
}

/** A view of a node, with its own fields. */
export class LoggerView implements Logger {
  trace!: LogMethod;
  debug!: LogMethod;
  info!: LogMethod;
  warn!: LogMethod;
  error!: LogMethod;
  fatal!: LogMethod;
  verbose!: Logger["verbose"];
  isEnabled!: Logger["isEnabled"];

  readonly #node: LoggerNode;
  readonly #binding: Binding | undefined;
  readonly #detour: Detour | undefined;
  readonly #sieve: Sieve | undefined;
  readonly #unnamed: boolean;
  #judge!: Judge;
  #events$: Observable<LogEvent> | undefined;
  #muted: Logger | undefined;

  constructor(node: LoggerNode, { binding, judge = node, detour, sieve, unnamed = false }: Traits = {}) {
    this.#node = node;
    this.#binding = binding;
    this.#detour = detour;
    this.#sieve = sieve;
    this.#unnamed = unnamed;
    this.#obey(judge);
  }

  // One function for each level, rather than one made six times, so that the engine can inline a disabled call
  // down to its comparison.
  #obey(judge: Judge): void {
    this.#judge = judge;
    this.trace = (...args) => {
      if (judge.gate <= TRACE || contextLevels.lowest <= TRACE) this.#write(TRACE, args, this.trace);
    };
    this.debug = (...args) => {
      if (judge.gate <= DEBUG || contextLevels.lowest <= DEBUG) this.#write(DEBUG, args, this.debug);
    };
    this.info = (...args) => {
      if (judge.gate <= INFO || contextLevels.lowest <= INFO) this.#write(INFO, args, this.info);
    };
    this.warn = (...args) => {
      if (judge.gate <= WARN || contextLevels.lowest <= WARN) this.#write(WARN, args, this.warn);
    };
    this.error = (...args) => {
      if (judge.gate <= ERROR || contextLevels.lowest <= ERROR) this.#write(ERROR, args, this.error);
    };
    this.fatal = (...args) => {
      if (judge !== MUTED) this.#fatal(args);
    };
    this.verbose = (verbosity, ...args) => {
      if (judge.gate <= DEBUG || contextLevels.lowest <= DEBUG || this.#isVerboseAnyway())
        this.#verbose(verbosity, args);
    };
    this.isEnabled = (level: string) => {
      const rank = readValue("isEnabled", "level", level, aLevel);
      return rank <= FATAL && rank >= this.#presentJudge().enabledFrom;
    };
  }

  #presentJudge(): Judge {
    return presentJudge(this.#node, this.#judge);
  }

  get level(): LevelName {
    return LEVELS[this.#judge instanceof Threshold ? this.#judge.rank : this.#node.resolveLevel()] ?? "off";
  }

  set level(level: LevelName) {
    const rank = readValue("level", "it", level, aLevel);
    if (!this.#unnamed && !(this.#judge instanceof Threshold)) this.#node.setLevel(rank);
    else if (this.#judge !== MUTED) this.#obey(new Threshold(this.#node, rank));
  }

  // Two of winston's, which would otherwise be set and do nothing.
  set silent(_: never) {
    throw new TypeError('a logger has no silent. Set level to "off"');
  }

  set defaultMeta(_: never) {
    throw new TypeError("a logger has no defaultMeta. Use with(fields)");
  }

  get name(): string {
    return this.#node.name;
  }

  get events$(): Observable<LogEvent> {
    return (this.#events$ ??= streamOf(this.#node));
  }

  child(name: string | object, more?: object): Logger {
    // The options may be pino's, of which the level is ours too.
    if (typeof name === "object" && name !== null)
      return this.with(name, { level: (more as ViewOptions | undefined)?.level || undefined });
    return this.#viewOf(this.#node.descend(readValue("child", "name", name, aName)), this.#bind(more));
  }

  with(fields: object, options?: ViewOptions): Logger {
    const rank = typeof options === "object" ? readOptions("with", options, { level: aLevel }).level : undefined;
    const judge = rank === undefined || this.#judge === MUTED ? this.#judge : new Threshold(this.#node, rank);
    return new LoggerView(this.#node, {
      binding: this.#bind(fields),
      judge,
      detour: this.#detour,
      sieve: this.#sieve,
      unnamed: true,
    });
  }

  via(...operators: OperatorFunction<LogEvent, Acceptable>[]): Logger {
    readValue("via", "operators", operators, listOf(aFunction()));
    const detour = new Detour(this.#node, operators, this.#detour);
    adviseIfInLoop(this.#node, this.via);
    return this.#differing({ detour });
  }

  if(condition: unknown): Logger {
    return condition ? this : (this.#muted ??= this.#differing({ judge: MUTED }));
  }

  every(n: number): Logger {
    return this.#counting(`every ${readValue("every", "n", n, aCount)}`, (hits) => hits % n === 0);
  }

  first(n: number): Logger {
    return this.#counting(`first ${readValue("first", "n", n, anInteger(0))}`, (hits) => hits <= n);
  }

  after(n: number): Logger {
    return this.#counting(`after ${readValue("after", "n", n, anInteger(0))}`, (hits) => hits > n);
  }

  timer(name: string | TimerOptions = UNNAMED, options?: TimerOptions): Timer {
    return typeof name === "object" && name ? this.timer(UNNAMED, name) : startTimer(this, this.#node, name, options);
  }

  time<T>(...args: unknown[]): T {
    if (typeof args[0] === "function" || typeof args[0] === "object") args.unshift(Object(args[0]).name || UNNAMED);
    const [name, work, options] = args as [string, unknown, TimerOptions?];
    return timeWork(() => this.timer(name, options), work, this.time) as T;
  }

  isVerbose(verbosity: number): boolean {
    return (
      (this.#presentJudge().enabledFrom <= DEBUG || this.#isVerboseAnyway()) &&
      this.#allowsVerbosity(verbosity, this.isVerbose)
    );
  }

  setLevel(level: string): void {
    this.#node.setLevel(readValue("setLevel", "level", level, aLevel));
  }

  setLevels(rules: LevelRules): void {
    this.#node.setRules(parseLevelRules("setLevels", rules));
  }

  setVerbosity(rules: VerbosityRules): void {
    this.#node.settings.verbosity = new Verbosity("setVerbosity", rules);
  }

  setOptions(options: SharedOptions): void {
    this.#node.settings.update(readOptions("setOptions", options, SHARED_RULES));
  }

  loggers(): Logger[] {
    return this.#node
      .subtree()
      .slice(1)
      .map((node) => this.#viewOf(node));
  }

  get loggers$(): Observable<Logger> {
    return new Observable((subscriber) =>
      this.#node.created.subscribe(
        (node) => node.lineage().includes(this.#node) && subscriber.next(this.#viewOf(node)),
      ),
    );
  }

  async remove(name: string, options: FlushOptions = {}): Promise<void> {
    const timeout = readTimeout("remove", options);
    const node = this.#node.detach(readValue("remove", "name", name, aName));
    if (node) requireDrained("remove", timeout, await closeNode(node, timeout));
  }

  async close(options: FlushOptions = {}): Promise<void> {
    const timeout = readTimeout("close", options);
    const closing = this.#detour ? closeDetour(this.#detour, this.#node, timeout) : closeNode(this.#node, timeout);
    requireDrained("close", timeout, await closing);
  }

  #differing(traits: Traits, node = this.#node): Logger {
    const own = {
      binding: this.#binding,
      judge: this.#judge,
      detour: this.#detour,
      sieve: this.#sieve,
      unnamed: this.#unnamed,
    };
    return new LoggerView(node, { ...own, ...traits });
  }

  #viewOf(node: LoggerNode, binding = this.#binding): Logger {
    const judge =
      this.#judge instanceof Threshold ? new Threshold(node, this.#judge.rank) : this.#judge === MUTED ? MUTED : node;
    return this.#differing({ binding, judge, unnamed: false }, node);
  }

  #counting(rule: string, passes: (hits: number) => boolean): Logger {
    return this.#differing({ sieve: countingSieve(this.#node, rule, passes, this.#sieve) });
  }

  #verbose(verbosity: number, args: unknown[]): void {
    if (typeof verbosity !== "number") return this.#verbose(1, [verbosity, ...args]);
    const level = Math.min(Math.max(Math.trunc(verbosity) || 1, 1), MAX_VERBOSITY);
    if (this.#allowsVerbosity(level, this.verbose)) this.#write(DEBUG, args, this.verbose, level);
  }

  #bind(fields: object | undefined): Binding | undefined {
    return bind(this.#binding, fields, this.#node.settings.capture);
  }

  /** What follows a fatal call must not depend on whether anybody listens. */
  #fatal(args: unknown[]): void {
    const event = this.#write(FATAL, args, this.fatal);
    if (hasStackRoom()) afterDispatch(drainSynchronously);
    if (!currentBehalf.handlesFatal) endOnFatal(this.#node.settings.onFatal, event?.message, args);
  }

  #isVerboseAnyway(): boolean {
    const { settings, wanted } = this.#node;
    return settings.verbosity?.beatsLevel === true && wanted <= DEBUG && this.#presentJudge().enabledFrom <= FATAL;
  }

  #admitsVerboseAnyway(): boolean {
    if (!this.#isVerboseAnyway()) return false;
    if (this.#node.guarded) this.#node.admit();
    return true;
  }

  #allowsVerbosity(verbosity: number, entry: Entry): boolean {
    return this.#node.settings.verbosity?.allows(verbosity, this.#node.name, entry) ?? true;
  }

  #write(rank: number, args: unknown[], entry: Entry, verbosity?: number): LogEvent | undefined {
    const node = this.#node;
    try {
      if (!admits(node, this.#judge, rank) && !(verbosity && this.#admitsVerboseAnyway())) return undefined;
      if (stackOverflow.suspected && (stackOverflow.suspected = !hasStackRoom())) throw new RangeError();
      if (this.#sieve?.(entry, args) === false) return undefined;
      const event = this.#create(rank, args, entry);
      if (event && verbosity !== undefined) event.verbosity = verbosity;
      if (event) dispatch(this.#detour ?? node, event);
      return event;
    } catch {
      // Every part catches its own faults, so this is a full stack, on which no function of ours can be relied on.
      stackOverflow.suspected = true;
      stackOverflow.lost++;
      try {
        void SETTLED.then(emitDropCounts);
      } catch {
        // A later call, a flush or the exit will tell.
      }
      return undefined;
    }
  }

  #create(rank: number, args: unknown[], entry: Entry): DraftEvent | undefined {
    try {
      if (++nesting > MAX_NESTING) throw new Error("a value keeps logging while it is being logged; the loop was cut");
      return createEvent(this.#node, this.#binding, rank, args, entry);
    } catch (error) {
      if (!hasStackRoom()) throw error;
      return void reportLoss(this.#node.label(), error, 1);
    } finally {
      nesting--;
    }
  }
}
