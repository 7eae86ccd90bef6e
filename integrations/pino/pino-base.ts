import { byLevel } from "../../src/events/level.js";
import { builtin } from "../../src/runtime/builtin.js";

interface Base {
  emit(event: string, ...args: unknown[]): unknown;
}

/** pino-http reaches for two of pino's private symbols, to see whether it has bound `customProps` already. */
const PRIVATE: Record<string, unknown> = { "pino.stringify": () => "{new}", "pino.chindings": "" };

/** What every adapter has: an emitter's methods, pino's constants, and answers for its symbols. */
export const PinoBase = /* @__PURE__ */ (() => {
  const emitter: object = builtin("events")?.EventEmitter.prototype ?? { emit: () => false };
  // The symbols are known only by their descriptions. The Proxy lies behind all that an adapter has, so calls never meet it.
  const behind = new Proxy(emitter, {
    get: (target, key, self) =>
      Reflect.get(target, key, self) ?? (typeof key === "symbol" ? PRIVATE[key.description!] : undefined),
  });
  function Base(): void {}
  const own = { ...emitter, version: "10.0.0", useLevelLabels: false, useOnlyCustomLevels: false, silent() {} };
  // Setting a name that is not here would ask the Proxy, which made each child cost five times as much.
  Base.prototype = Object.setPrototypeOf({ ...own, ...byLevel(() => undefined) }, behind);
  return Base as unknown as new () => Base;
})();
