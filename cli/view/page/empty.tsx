import type { VNode } from "preact";
import { parametersOf, type Snapshot } from "../protocol.js";
import { clearFilter } from "./intents.js";
import type { State } from "./state.js";

const WHY_NONE = {
  loading: ["Loading", "The first events show as soon as they are read."],
  live: ["No events yet", "They show here as soon as they are logged."],
  ended: ["No events", "The input ended without any."],
};

/** Says why there is nothing to see. */
export function Empty({ filter, snapshot }: State & { readonly snapshot: Snapshot }): VNode {
  const isFiltered = String(parametersOf({ ...filter, tab: "events" })) !== "";
  if (snapshot.nextId > 0 && isFiltered)
    return (
      <div class="empty">
        <h2>No {filter.tab === "events" ? "event" : "subscription"} fits this filter</h2>
        <button onClick={clearFilter}>Clear the filter</button>
      </div>
    );
  if (snapshot.nextId > 0 && filter.tab === "marbles")
    return (
      <div class="empty">
        <h2>No subscriptions in this log</h2>
        <p>Tap a stream, let debug events through, and each of its subscriptions gets a lane here.</p>
        <code>cart$.pipe(tapLog("cart"))</code>
      </div>
    );
  const [title, reason] = WHY_NONE[snapshot.progress.state];
  return (
    <div class="empty">
      <h2>{title}</h2>
      <p>{snapshot.progress.isFiltered ? "The command's filters have let none through." : reason}</p>
    </div>
  );
}
