import { aLevel, type LevelName } from "../events/level.js";
import type { Fields } from "../events/log-event.js";
import { ambient, contextLevels } from "../loggers/ambient.js";
import { bind, type Binding } from "../loggers/binding.js";
import { nodeOf } from "../loggers/node-of.js";
import { type Read, readOptions } from "../options/read-options.js";
import { aBoolean } from "../options/rule.js";
import { log } from "../root/log.js";
import { builtin, nodeProcess } from "../runtime/builtin.js";
import { shared } from "../runtime/shared.js";
import { createStorage, type Storage } from "./storage.js";

export interface ContextOptions {
  /** Takes over nothing from the context around it: no field, no level and no request. False by default. */
  readonly fresh?: boolean | undefined;
  /** Replaces the level of every logger, for this context's work. The pipeline's own level operators still apply. */
  readonly level?: LevelName | undefined;
}

/** The fields that every logger adds for the work that is running. Other installed copies read its members. */
export interface Context {
  /** Events share this object, so it is replaced and never changed. */
  fields: Fields;
  size: number;
  readonly level?: number | undefined;
  /** The context around it, if both lie within one request. */
  readonly outer?: Context | undefined;
  /** Set on a request's own context. */
  readonly request?: RequestState | undefined;
}

/** What the contexts within a request hand to its closing line. */
export interface RequestState {
  /** The context in which the request began. */
  readonly around: Context | undefined;
  /** Assigning an error tells the request that it has failed. */
  error: unknown;
  /** The fields that `addContext` has added in inner contexts. */
  added?: Fields | undefined;
}

const RULES = { fresh: aBoolean, level: aLevel };

type Settings = Read<typeof RULES>;

export function readContextOptions(owner: string, options: ContextOptions | undefined): Settings {
  return options === undefined ? {} : readOptions(owner, options, RULES);
}

let contexts: Storage<Context> | undefined;

function storage(): Storage<Context> {
  if (contexts) return contexts;
  const created = (contexts = shared("context", createStorage<Context>));
  ambient.current ??= () => created.getStore();
  return created;
}

export const presentContext = (): Context | undefined => ambient.current?.();

export const runIn = <T>(context: Context, task: () => T): T => storage().run(context, task);

/** Makes a function that runs tasks in the present context, and in Node under the present trace, whoever calls it. */
export function bindToContext(): <T>(task: () => T) => T {
  const hooks = nodeProcess && builtin("async_hooks");
  if (hooks) {
    const resource = new hooks.AsyncResource("rxlog");
    return (task) => resource.runInAsyncScope(task);
  }
  const context = presentContext();
  return (task) => (presentContext() === context ? task() : runIn(context!, task));
}

/** Enters a context for the rest of the running task, also for the caller, and for all the work that this starts. */
export const enter = (context: Context): void => storage().enterWith?.(context);

/** Fields over those of a binding, captured with the options of `log`. */
export const bindOver = (outer: Binding | undefined, fields: unknown): Binding =>
  bind(outer, fields, nodeOf(log).settings.capture) ?? { fields: {}, size: 0 };

/** A context inside the present one, or with `fresh` beside it. */
export function innerContext(given: unknown, settings: Settings): Context {
  const around = settings.fresh ? undefined : presentContext();
  const { fields, size } = bindOver(around, given);
  const level = settings.level ?? around?.level;
  if (level !== undefined && level < contextLevels.lowest) contextLevels.lowest = level;
  return { fields, size, level, outer: requestOf(around) && around, request: undefined };
}

/** The request that a context lies in. */
export function requestOf(context: Context | undefined): RequestState | undefined {
  while (context?.outer) context = context.outer;
  return context?.request;
}

/**
 * The context that a new request lies in, such as the one in which its server was started. It is never that of another
 * request, which a connection may still have.
 */
export function contextAroundRequest(): Context | undefined {
  const present = presentContext();
  const request = requestOf(present);
  return request ? request.around : present;
}

/** Tells the request that a context lies in, if there is one, that it has failed. */
export function failRequest(error: unknown, context = presentContext()): void {
  const request = requestOf(context);
  if (request) request.error = error;
}
