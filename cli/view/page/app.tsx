import type { VNode } from "preact";
import type { Snapshot } from "../protocol.js";
import { DetailPanel } from "./detail-panel.js";
import { Empty } from "./empty.js";
import { EventList } from "./event-list.js";
import { Facets } from "./facets.js";
import { Header } from "./header.js";
import { changeFilter } from "./intents.js";
import { LanePanel } from "./lane-panel.js";
import { Marbles } from "./marbles.js";
import { Notices } from "./notices.js";
import type { State } from "./state.js";
import { TimelineChart } from "./timeline-chart.js";
import { counted, countText, timeText } from "./words.js";

type Props = State & { readonly snapshot: Snapshot };

export function App(state: State): VNode {
  const { snapshot, filter, detail } = state;
  const lane = filter.tab === "marbles" && !detail ? state.lane : undefined;
  return (
    <>
      <Header {...state} />
      <Notices {...state} />
      {snapshot && (
        <div class={detail || lane ? "body with-detail" : "body"}>
          <Facets filter={filter} snapshot={snapshot} />
          <main>
            <TimelineChart timeline={snapshot.timeline} offset={snapshot.offset} />
            <Toolbar {...state} snapshot={snapshot} />
            <div class="content">
              <Content {...state} snapshot={snapshot} />
              {detail && <DetailPanel detail={detail} />}
              {lane && <LanePanel key={lane.key} lane={lane} offset={snapshot.offset} nextId={snapshot.nextId} />}
            </div>
          </main>
        </div>
      )}
    </>
  );
}

function Content(props: Props): VNode {
  const { filter, snapshot, detail, trackWidth } = props;
  const { diagram, matches, offset, nextId } = snapshot;
  if (filter.tab === "events") return matches > 0 ? <EventList {...props} /> : <Empty {...props} />;
  if (!diagram) return <div class="empty" />;
  return diagram.total > 0 ? (
    <Marbles diagram={diagram} offset={offset} nextId={nextId} openId={detail?.id} trackWidth={trackWidth} />
  ) : (
    <Empty {...props} />
  );
}

function Toolbar({ filter, snapshot }: Props): VNode {
  const { matches, firstId, nextId, openLanes, offset, diagram } = snapshot;
  const { tab, from, to, onlyOpen, group } = filter;
  const held = nextId - firstId;
  const precision = (from ?? 0) % 1000 === 0 && (to ?? 0) % 1000 === 0 ? 1000 : 1;
  const [since, until] = [from, to].map((time) => (time === undefined ? "" : timeText(time + offset, precision, true)));
  return (
    <div class="toolbar">
      <div class="tabs">
        <button aria-pressed={tab === "events"} onClick={() => changeFilter({ tab: "events" })}>
          Events
        </button>
        <button aria-pressed={tab === "marbles"} onClick={() => changeFilter({ tab: "marbles" })} title="Marbles (m)">
          Marbles {openLanes > 0 && <span class="badge">{countText(openLanes)} open</span>}
        </button>
      </div>
      {(since || until) && (
        <button class="chip" title="Show all times" onClick={() => changeFilter({ from: undefined, to: undefined })}>
          {since} – {since && until!.startsWith(since.slice(0, 11)) ? until!.slice(11) : until}{" "}
          <span aria-hidden="true">✕</span>
        </button>
      )}
      {tab === "marbles" && (
        <>
          <label class="only-open">
            <input type="checkbox" checked={onlyOpen} onChange={() => changeFilter({ onlyOpen: !onlyOpen })} /> Only
            open ones
          </label>
          {group !== undefined && (
            <button
              class="chip"
              title="Show all subscriptions"
              onClick={() => changeFilter({ group: undefined, onlyOpen: false })}
            >
              one name and site <span aria-hidden="true">✕</span>
            </button>
          )}
          <span class="legend">
            <b>^</b> subscribe <b>|</b> complete <b>#</b> error <b>!</b> unsubscribe
          </span>
        </>
      )}
      <span id="count">
        {diagram
          ? `${diagram.lanes.length < diagram.total ? `${diagram.lanes.length} of ` : ""}${counted(diagram.total, "subscription")}`
          : `${matches < held ? `${countText(matches)} of ` : ""}${counted(held, "event")}`}
      </span>
    </div>
  );
}
