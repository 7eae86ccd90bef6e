import { isError } from "../capture/kinds.js";
import { read } from "../capture/read.js";
import { FaultReporter } from "../diagnostics/fault-reporter.js";
import { bindOver, failRequest, presentContext, requestOf } from "./context.js";

const faults = /* @__PURE__ */ new FaultReporter("addContext");

/**
 * Adds fields to the present context, for all that is logged in it from now on. Within a request they also reach its
 * closing line, and an Error under `err` or `error` becomes the request's error. No other context changes.
 *
 * @example addContext({ userId: user.id })
 */
export function addContext(fields: object): void {
  const present = presentContext();
  if (!present)
    return faults.failed(new Error("there is no context to add to. Call it in a request or in withContext"));
  const added = bindOver(undefined, fields).fields;
  // Captured afresh, so that a field which is set again and again does not use up the size of an event.
  Object.assign(present, bindOver(undefined, { ...present.fields, ...added }));

  // The closing line is logged in the request's own context. It needs a list only once an inner context adds a field,
  // and from then on the list takes every field, so that the latest value wins.
  const request = requestOf(present);
  if (request && (present.outer || request.added)) request.added = { ...request.added, ...added };

  const error = ["err", "error"].map((key) => key in added && read(fields, key)).find(isError);
  if (error) failRequest(error, present);
}
