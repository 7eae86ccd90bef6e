import { Observable } from "rxjs";
import { afterDispatch } from "../lifecycle/dispatcher.js";
import { Relay } from "../runtime/relay.js";
import { shared } from "../runtime/shared.js";

const ends = /* @__PURE__ */ shared("request ends", () => new Relay<string | number>());

/**
 * The id of each request that a server adapter has finished with, after its closing line if it has one. An operator
 * that keeps state for each request can let go of it here.
 *
 * @example requestEnds$.subscribe((requestId) => countsByRequest.delete(requestId))
 */
export const requestEnds$: Observable<string | number> = /* @__PURE__ */ new Observable((subscriber) =>
  ends.subscribe(subscriber),
);

export function announceRequestEnd(id: string | number): void {
  if (ends.observed) afterDispatch(() => ends.next(id));
}
