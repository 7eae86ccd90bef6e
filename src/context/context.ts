import type { Fields } from "../events/log-event.js";
import { ambient } from "../loggers/ambient.js";
import { bind, type Binding } from "../loggers/binding.js";
import { nodeOf } from "../loggers/node-of.js";
import { log } from "../root/log.js";
import { builtin, nodeProcess } from "../runtime/builtin.js";
import { shared } from "../runtime/shared.js";
import { createStorage, type Storage } from "./storage.js";

/** The fields that every logger adds for the work that is running. */
export interface Context {
  fields: Fields;
  size: number;
  /** The context around it, if both lie within one request. */
  readonly outer?: Context | undefined;
  /** Set on a request's own. It has the context in which the request began, and the last error that it met. */
  readonly request?: { readonly around: Context | undefined; error?: unknown } | undefined;
}

function storage(): Storage<Context> {
  const contexts = shared("context", createStorage<Context>);
  ambient.current ??= () => contexts.getStore();
  return contexts;
}

export const presentContext = (): Context | undefined => ambient.current?.();

export const runIn = <T>(context: Context, task: () => T): T => storage().run(context, task);

/** Makes what runs tasks in the present context, and in Node under the present trace too, whoever calls it later. */
export function bindToContext(): (task: () => void) => void {
  const hooks = nodeProcess && builtin("async_hooks");
  if (hooks) {
    const resource = new hooks.AsyncResource("rxlog");
    return (task) => resource.runInAsyncScope(task);
  }
  const context = presentContext();
  return (task) => (presentContext() === context ? task() : runIn(context!, task));
}

/** Has a context last for the rest of the running task, and all that this starts. */
export const enter = (context: Context): void => storage().enterWith?.(context);

/** Fields over those of a binding, captured with the options of `log`. */
export const bindOver = (outer: Binding | undefined, fields: unknown): Binding =>
  bind(outer, fields, nodeOf(log).settings.capture) ?? { fields: {}, size: 0 };

/** A context inside the present one. */
export function innerContext(fields: unknown): Context {
  const present = presentContext();
  const { fields: all, size } = bindOver(present, fields);
  return { fields: all, size, outer: present?.outer || present?.request ? present : undefined };
}

/**
 * The same for a request. What is added to it stays inside, since a server may itself have been started in a context.
 * It takes nothing over from another request, whose context a connection may still have.
 */
export function requestContext(fields: object): Context {
  let around = presentContext();
  while (around?.outer) around = around.outer;
  around = around?.request ? around.request.around : presentContext();
  const { fields: all, size } = bindOver(around, fields);
  return { fields: all, size, request: { around } };
}

/** Keeps an error for the closing line of the present request. */
export function noteError(error: unknown, context = presentContext()): void {
  if (context?.request) context.request.error = error;
  else if (context?.outer) noteError(error, context.outer);
}
