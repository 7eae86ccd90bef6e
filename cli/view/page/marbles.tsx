import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Diagram, Heading, Lane, OpenGroup } from "../protocol.js";
import { stepFor } from "../time-steps.js";
import { changeFilter, openLane, trackWidth$ } from "./intents.js";
import { Track } from "./track.js";
import { counted, countText, fateText, shortSite, timeText } from "./words.js";

/** The pixels that a label of the axis needs. */
const TICK_WIDTH = 110;

interface Props {
  readonly diagram: Diagram;
  readonly offset: number;
  readonly nextId: number;
  readonly openId: number | undefined;
  readonly trackWidth: number;
}

export function Marbles({ diagram, offset, nextId, openId, trackWidth }: Props): VNode {
  const { from, to, lanes, openGroups } = diagram;
  const axis = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => trackWidth$.next(axis.current!.clientWidth));
    observer.observe(axis.current!);
    return () => observer.disconnect();
  }, []);

  const shareOf = (time: number): number => 100 * Math.max(0, Math.min((time - from) / (to - from), 1));
  const step = stepFor(to - from, Math.max(1, trackWidth / TICK_WIDTH));
  const firstTick = Math.ceil((from + offset) / step) * step - offset;
  const ticks = Array.from({ length: Math.floor((to - firstTick) / step) + 1 }, (_, index) => firstTick + index * step);

  return (
    <div id="sight" class="marbles" role="group" aria-label="Subscriptions" tabindex={0} onKeyDown={moveFocus}>
      {openGroups.length > 0 && <OpenGroups groups={openGroups} />}
      <div class="axis">
        <span />
        <div class="track" ref={axis}>
          {ticks.map((tick) => (
            <span style={{ left: `${shareOf(tick)}%` }}>{timeText(tick + offset, step)}</span>
          ))}
        </div>
      </div>
      {lanes.flatMap((lane) => [
        lane.heading && (
          <GroupHeading
            key={`heading ${lane.heading.key} ${lane.key}`}
            {...{ heading: lane.heading, depth: lane.depth }}
          />
        ),
        <div
          key={lane.key}
          class={lane.fate === "open" ? "lane open" : "lane"}
          data-fate={lane.fate}
          data-depth={lane.depth}
        >
          <Label lane={lane} nextId={nextId} />
          <WhenInSight>
            <Track {...{ lane, shareOf, trackWidth, offset, nextId, openId }} />
          </WhenInSight>
          <span class="fate" title={fateText(lane, offset).join(", ")}>
            {fateText(lane, offset).map((line) => (
              <span>{line} </span>
            ))}
          </span>
        </div>,
      ])}
    </div>
  );
}

/** A lane's track. Its marbles are drawn only while it is in sight, because those of all lanes would take a tenth of a second. */
function WhenInSight({ children }: { children: VNode }): VNode {
  const track = useRef<HTMLDivElement>(null);
  const [isInSight, setIsInSight] = useState(false);
  useLayoutEffect(() => {
    const observer = new IntersectionObserver((entries) => setIsInSight(entries.at(-1)!.isIntersecting), {
      root: track.current!.closest("#sight"),
      rootMargin: "80px",
    });
    observer.observe(track.current!);
    return () => observer.disconnect();
  }, []);
  return (
    <div class="track" ref={track}>
      {isInSight && children}
    </div>
  );
}

/** The answer to "what is still open, and who has subscribed?". */
function OpenGroups({ groups }: { groups: readonly OpenGroup[] }): VNode {
  return (
    <section class="open-groups" aria-label="Open subscriptions">
      <h2>Open now</h2>
      {groups.map(({ key, name, site, open }) => (
        <button key={key} title={`Show these. ${site}`} onClick={() => changeFilter({ group: key, onlyOpen: true })}>
          <span class="badge">{countText(open)}</span> <b>{name}</b> <code>{shortSite(site)}</code>
        </button>
      ))}
    </section>
  );
}

function GroupHeading({
  heading: { key, name, site, total, open, hidden },
  depth,
}: {
  heading: Heading;
  depth: number;
}): VNode {
  return (
    <div class="heading" style={{ "--depth": depth }}>
      <button tabindex={-1} title={`Show only these. ${site}`} onClick={() => changeFilter({ group: key })}>
        <b>{name}</b> <code>{shortSite(site)}</code> {counted(total, "subscription")}, {countText(open)} open
        {hidden > 0 && `, ${countText(hidden)} not drawn`}
      </button>
    </div>
  );
}

function Label({ lane, nextId }: { lane: Lane; nextId: number }): VNode {
  const { key, name, number, note, site, run, depth, feeds } = lane;
  return (
    <button
      class="label"
      style={{ "--depth": Math.min(depth, 6) }}
      tabindex={-1}
      title={[name, note, site, run].filter(Boolean).join("\n")}
      onClick={() => openLane({ lane: key }, nextId)}
    >
      <span>
        <b>{name}</b> {feeds && depth === 0 && <span title="It feeds a lane below">↓ </span>}
        {number !== undefined && `#${number}`} {note}
      </span>{" "}
      <span>{[shortSite(site, 1), run].filter(Boolean).join(" · ")}</span>
    </button>
  );
}

/** Up and down go from lane to lane, left and right along one, and Home and End to the first and the last. */
function moveFocus(event: KeyboardEvent): void {
  const focused = event.target as Element;
  const lanes = [...(event.currentTarget as Element).querySelectorAll(".lane")];
  const row = lanes.findIndex((lane) => lane.contains(focused));
  const stops = [...(lanes[row]?.querySelectorAll("button") ?? [])];
  const at = stops.findIndex((each) => each === focused);
  const labelAt = (index: number): HTMLElement | null | undefined =>
    lanes[Math.max(0, Math.min(index, lanes.length - 1))]?.querySelector("button");
  const targets = {
    ArrowUp: labelAt(row - 1),
    ArrowDown: labelAt(row + 1),
    PageUp: labelAt(row - 10),
    PageDown: labelAt(row + 10),
    Home: labelAt(0),
    End: labelAt(lanes.length),
    ArrowLeft: row < 0 ? labelAt(0) : stops[at - 1],
    ArrowRight: row < 0 ? labelAt(0) : stops[at + 1],
  };
  const key = { j: "ArrowDown", k: "ArrowUp" }[event.key] ?? event.key;
  if (!Object.hasOwn(targets, key)) return;
  event.preventDefault();
  targets[key as keyof typeof targets]?.focus();
}
