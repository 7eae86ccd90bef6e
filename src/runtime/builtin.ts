interface Builtins {
  async_hooks: typeof import("node:async_hooks");
  buffer: typeof import("node:buffer");
  child_process: typeof import("node:child_process");
  crypto: typeof import("node:crypto");
  dgram: typeof import("node:dgram");
  diagnostics_channel: typeof import("node:diagnostics_channel");
  dns: typeof import("node:dns");
  events: typeof import("node:events");
  fs: typeof import("node:fs");
  module: typeof import("node:module");
  net: typeof import("node:net");
  os: typeof import("node:os");
  stream: typeof import("node:stream");
  timers: typeof import("node:timers");
  tls: typeof import("node:tls");
  url: typeof import("node:url");
  util: typeof import("node:util");
  v8: typeof import("node:v8");
  worker_threads: typeof import("node:worker_threads");
  zlib: typeof import("node:zlib");
}

/** A Node module, loaded on first use. Unlike an import it costs nothing at start-up, and browsers get `undefined`. */
export function builtin<Name extends keyof Builtins>(name: Name): Builtins[Name] | undefined {
  try {
    return globalThis.process.getBuiltinModule(name) as Builtins[Name];
  } catch {
    // Next's edge runtime has a `process` whose functions all throw.
    return undefined;
  }
}

/** Node's `process`, where there is one. That of a Worker may lend modules and have no events. */
export const nodeProcess: NodeJS.Process | undefined =
  builtin("util") && typeof globalThis.process.on === "function" ? globalThis.process : undefined;
