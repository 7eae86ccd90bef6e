import { builtin } from "./builtin.js";

/** Where Node keeps the stores of `AsyncLocalStorage` on a resource: up to version 22, and from 24. */
const STORES = ["kResourceStore", "context_frame"];

const outside = /* @__PURE__ */ (() => {
  const hooks = builtin("async_hooks");
  const resource = hooks && new hooks.AsyncResource("rxlog");
  // The package may be loaded for the first time inside a request, whose context must not come along.
  for (const key of Object.getOwnPropertySymbols(resource ?? {}))
    if (STORES.includes(key.description!)) Reflect.set(resource!, key, undefined);
  return resource;
})();

/** OpenTelemetry's API keeps its context manager on the global object, and its instrumentations obey this key. */
const OPENTELEMETRY = Symbol.for("opentelemetry.js.api.1");
const SUPPRESS_TRACING = Symbol.for("OpenTelemetry SDK Context Key SUPPRESS_TRACING");

interface TraceContexts {
  active(): { setValue(key: symbol, value: boolean): object };
  with<T>(context: object, task: () => T): T;
}

/** Runs a sink's request so that OpenTelemetry's HTTP instrumentations do not make a trace of it. */
export function untraced<T>(task: () => T): T {
  const contexts = (globalThis as { [OPENTELEMETRY]?: { context?: TraceContexts } })[OPENTELEMETRY]?.context;
  return contexts ? contexts.with(contexts.active().setValue(SUPPRESS_TRACING, true), task) : task();
}

/** Runs a task outside the caller's async context and zone, so that no trace owns its work and no app waits for it. */
export function detached<T>(task: () => T): T {
  const zone = (globalThis as { Zone?: { root?: { run(task: () => T): T } } }).Zone?.root;
  const run = zone ? () => zone.run(task) : task;
  return outside ? outside.runInAsyncScope(run) : run();
}
