import type { Fields, Value } from "../events/log-event.js";
import { presentContext } from "./context.js";

/**
 * The fields of the present context as they are now, in a frozen copy, or `undefined` outside any context.
 *
 * @example queue.add({ orderId, context: getContext() })
 */
export function getContext(): Fields | undefined {
  return frozenCopy(presentContext()?.fields) as Fields | undefined;
}

function frozenCopy(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return Object.freeze(value.map(frozenCopy));
  return Object.freeze(Object.fromEntries(Object.entries(value).map(([key, part]) => [key, frozenCopy(part)])));
}
