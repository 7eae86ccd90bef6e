import type { VNode } from "preact";
import type { State } from "./state.js";
import { counted } from "./words.js";

export function Notices({ snapshot, filter, isDisconnected }: State): VNode {
  const gone = snapshot?.firstId ?? 0;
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
      {gone > 0 && (
        <p>
          The oldest {counted(gone, "event")} were dropped from this page to stay within its memory. To see them, start
          the command with --until or another filter.
        </p>
      )}
    </div>
  );
}
