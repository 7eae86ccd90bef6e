import { Capture } from "../../src/capture/capture.js";
import { reportLoss } from "../../src/diagnostics/diagnostics.js";
import type { DraftFields } from "../../src/events/fields.js";
import { flush } from "../../src/lifecycle/flush.js";
import { contextLevel } from "../../src/loggers/ambient.js";
import type { LogMethod } from "../../src/loggers/logger.js";
import { logOnBehalf } from "../../src/loggers/on-behalf.js";
import { readValue } from "../../src/options/read-options.js";
import { anObject } from "../../src/options/rule.js";
import { callOf } from "./call.js";
import { type Heritage, type Interceptor, withBindings, withOptions } from "./heritage.js";
import { type Levels, nearestLevel, valueOf } from "./levels.js";
import { PinoBase } from "./pino-base.js";
import type { Bindings, PinoChildOptions, PinoLogger } from "./pino-types.js";

/** A logger behind pino's interface. */
export class PinoAdapter extends PinoBase {
  onChild: (child: object) => void = () => {};
  #heritage: Heritage;
  /** A child follows its parent's level until it is given one. */
  #threshold: number | PinoAdapter;
  readonly #parent: PinoAdapter | undefined;

  constructor(heritage: Heritage, threshold: number | PinoAdapter, parent?: PinoAdapter) {
    super();
    this.#parent = parent;
    this.#heritage = heritage;
    this.#threshold = threshold;
    const { values } = heritage.levels;
    for (const name of Object.keys(values))
      (this as unknown as Record<string, LogMethod>)[name] = this.#method(name, values[name]!);
  }

  static interceptorOf(logger: unknown): Interceptor | undefined {
    return logger instanceof PinoAdapter ? logger.#heritage.interceptor : undefined;
  }

  get levels(): Levels {
    return this.#heritage.levels;
  }

  get levelVal(): number {
    return typeof this.#threshold === "number" ? this.#threshold : this.#threshold.levelVal;
  }

  get level(): string {
    return this.levels.labels[this.levelVal] ?? "silent";
  }

  set level(level: string) {
    const before = [this.level, this.levelVal];
    this.#threshold = valueOf(this.levels, level);
    this.#announceLevel(before);
  }

  /** In pino, a child shares its ancestors' listeners. */
  #announceLevel(before: unknown[]): void {
    const args = [this.level, this.levelVal, ...before, this];
    this.emit("level-change", ...args);
    for (let each = this.#parent; each; each = each.#parent) each.emit("level-change", ...args);
  }

  /** Fastify looks here for the serializers that are to win over its own. */
  get [Symbol.for("pino.serializers")](): object {
    return this.#heritage.given;
  }

  get msgPrefix(): string | undefined {
    return this.#heritage.prefix;
  }

  isLevelEnabled(level: string): boolean {
    const value = this.levels.values[level];
    return typeof value === "number" && this.#allows(value);
  }

  bindings(): Bindings {
    const { bound, settings } = this.#heritage;
    return bound.reduce((all: DraftFields, each) => new Capture(settings.capture).fields(all, each), {});
  }

  setBindings(bindings: object): void {
    this.#heritage = withBindings(this.#heritage, bindings);
  }

  child(bindings: object, options?: PinoChildOptions<string> | null): PinoLogger {
    readValue("child", "bindings", bindings, anObject());
    const own = options ? withOptions(this.#heritage, options) : this.#heritage;
    const heritage = withBindings(own, options?.formatters?.bindings?.(bindings as Bindings) ?? bindings);
    const threshold = options?.level ? valueOf(own.levels, options.level) : this.levelVal;
    const child = new PinoAdapter(heritage, threshold === this.levelVal ? this : threshold, this);
    if (threshold !== this.levelVal) child.#announceLevel([this.level, this.levelVal]);
    own.interceptor?.onChild(this as unknown as PinoLogger, child as unknown as PinoLogger, bindings as Bindings);
    child.onChild = this.onChild;
    this.onChild(child);
    return child as unknown as PinoLogger;
  }

  flush(done?: (error?: Error) => void): void {
    flush().then(() => done?.(), done ?? (() => {}));
  }

  /** A context's level replaces this adapter's, as it does the logger's, unless the adapter is switched off. */
  #allows(value: number): boolean {
    return (
      (value >= this.levelVal || (contextLevel() !== undefined && this.levelVal < Infinity)) &&
      this.#heritage.logger.isEnabled(nearestLevel(value))
    );
  }

  #method(name: string, value: number): LogMethod {
    const write = (...args: unknown[]): void => {
      let call: (() => void) | undefined;
      try {
        call = callOf(this as unknown as PinoLogger, this.#heritage, name, args);
      } catch (error) {
        reportLoss("asPino", error, 1);
      }
      if (!call) return;
      const { interceptor } = this.#heritage;
      logOnBehalf(method, interceptor ? () => interceptor.write(this as unknown as PinoLogger, call) : call);
    };
    const method: LogMethod = (...args) => {
      if (this.#heritage.interceptor?.onCall(this as unknown as PinoLogger, args) || !this.#allows(value)) return;
      const hook = this.#heritage.hooks?.logMethod;
      if (hook) hook.call(this as unknown as PinoLogger, args, write, value);
      else write(...args);
    };
    return method;
  }
}
