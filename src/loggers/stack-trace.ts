/**
 * The stack of the present call, to attach to any event.
 *
 * @example log.debug("cache cleared", stackTrace())
 */
export function stackTrace(): Error {
  const trace = Object.defineProperty(new Error(), "name", { value: "Trace" });
  Error.captureStackTrace?.(trace, stackTrace);
  return trace;
}
