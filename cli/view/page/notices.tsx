import type { VNode } from "preact";
import type { State } from "./state.js";
import { counted } from "./words.js";

export function Notices({ snapshot, filter, isDisconnected }: State): VNode {
  const gone = snapshot?.firstId ?? 0;
  const { missingLanes: missing = 0, unknownLanes: unknown = 0 } = snapshot ?? {};
  return (
    <div class="notices" role="status">
      {isDisconnected && (
        <p class="bad">
          The page has lost rxlog view, and keeps trying. If you start the command again, open its new address.
        </p>
      )}
      {snapshot?.progress.problems.map((problem) => (
        <p class="bad">{problem}</p>
      ))}
      {filter.tab === "marbles" && snapshot?.progress.isFiltered && snapshot.openLanes > 0 && (
        <p>The command's filters may have left out a subscription's end, so it can look open. Filter here instead.</p>
      )}
      {filter.tab === "marbles" && missing > 0 && (
        <p>
          Events are missing from this log, as behind a rate limit or a raised level. So the page cannot tell the end of{" "}
          {counted(missing, "subscription")}, which it does not count as open.
        </p>
      )}
      {filter.tab === "marbles" && unknown > 0 && (
        <p>
          For {counted(unknown, "subscription")} with no end, the page cannot tell whether the process or page still
          runs. Such a lane stops where it was last heard from.
        </p>
      )}
      {gone > 0 && (
        <p>
          The oldest {counted(gone, "event")} were dropped from this page to stay within its memory. To see them, start
          the command with --until or another filter.
        </p>
      )}
    </div>
  );
}
