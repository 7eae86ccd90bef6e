import type { Capture } from "../capture/capture.js";
import { errorIn, isError } from "../capture/kinds.js";
import { CUT_KEY } from "../capture/markers.js";
import { read } from "../capture/read.js";
import { isFields } from "../events/fields.js";
import type { DraftEvent, LoggedError } from "../events/log-event.js";

/** An Error under `err` or `error` in a call's fields is the event's error too. */
export function adoptError(event: DraftEvent, source: object, capture: Capture): void {
  for (const key of ["err", "error"]) {
    const value = event.fields[key];
    // It is kept even if its field was one too many.
    const crowdedOut = value === undefined && CUT_KEY in event.fields && errorIn(read(source, key));
    if (crowdedOut) return void (event.error = capture.error(crowdedOut));
    if (!isFields(value) || typeof value.name !== "string" || typeof value.message !== "string") continue;
    if (isError(read(source, key))) return void (event.error = value as LoggedError);
  }
}
