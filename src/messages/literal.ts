import { mayBeTemplate } from "./template-of.js";

/** The arguments of a call that logs somebody else's text as it is, with no placeholder read into it. */
export function literal(message: string, ...rest: unknown[]): unknown[] {
  if (rest.length === 0) return [message];
  return mayBeTemplate(message) ? ["{}", message, ...rest] : [message, ...rest];
}
