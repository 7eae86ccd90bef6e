import type { VNode } from "preact";
import type { Diagram, Lane, Marble } from "../protocol.js";
import { stepFor } from "../time-steps.js";
import { narrow, open } from "./intents.js";
import { counted, durationText, timeText } from "./words.js";

/** The notation of RxJS's marble tests. */
const SIGNS = { subscribe: "^", complete: "|", error: "#", unsubscribe: "!" };

const ENDINGS = { complete: "completed", error: "failed", unsubscribe: "unsubscribed" };

interface Props {
  readonly diagram: Diagram;
  readonly offset: number;
  readonly nextId: number;
  readonly openId: number | undefined;
}

export function Marbles({ diagram: { from, to, latest, lanes }, offset, nextId, openId }: Props): VNode {
  const placeOf = (time: number): string => `${100 * Math.max(0, Math.min((time - from) / (to - from), 1))}%`;
  const step = stepFor(to - from, 6);
  const firstTick = Math.ceil((from + offset) / step) * step - offset;
  const ticks = Array.from({ length: Math.floor((to - firstTick) / step) + 1 }, (_, index) => firstTick + index * step);

  const touchesValue = ({ step: own, time }: Marble, all: readonly Marble[]): boolean =>
    own !== "next" && all.some((each) => each.step === "next" && Math.abs(each.time - time) < (to - from) / 50);

  const track = ({ start, end, marbles, search }: Lane): VNode => (
    <div class="track">
      {ticks.map((tick) => (
        <i class="tick" style={{ left: placeOf(tick) }} />
      ))}
      <i class="line" style={{ left: placeOf(start), width: `calc(${placeOf(end ?? to)} - ${placeOf(start)})` }} />
      {marbles.map((marble) => (
        <button
          key={marble.id}
          class={`marble ${marble.step} ${marble.count > 1 ? "many" : ""} ${touchesValue(marble, marbles) ? "touches" : ""}`}
          style={{ left: placeOf(marble.time) }}
          tabindex={-1}
          aria-current={marble.id === openId}
          aria-label={describe(marble, start)}
          title={describe(marble, start)}
          onClick={() => (marble.count > 1 && search ? narrow(search, { tab: "events" }) : open(marble.id, nextId))}
        >
          {signOf(marble)}
        </button>
      ))}
    </div>
  );

  return (
    <div id="sight" class="marbles" role="group" aria-label="Subscriptions" tabindex={0} onKeyDown={moveFocus}>
      <div class="axis">
        <span />
        <div class="track">
          {ticks.map((tick) => (
            <span style={{ left: placeOf(tick) }}>{timeText(tick + offset, step)}</span>
          ))}
        </div>
      </div>
      {lanes.map((lane) => (
        <div key={lane.key} class={lane.end === undefined ? "lane open" : "lane"}>
          <button
            class="label"
            tabindex={-1}
            title={`${lane.name} ${lane.note}`}
            onClick={() => lane.search && narrow(lane.search)}
          >
            <b>{lane.name}</b> <span>{lane.note}</span>
          </button>
          {track(lane)}
          <span class="fate">{fateOf(lane, latest)}</span>
        </div>
      ))}
    </div>
  );
}

function signOf({ step, text, count }: Marble): string {
  if (step !== "next") return SIGNS[step];
  if (count > 1) return count > 99 ? "99+" : `×${count}`;
  return text.length <= 3 || text === "null" || text === "true"
    ? text
    : /^[[{]/.test(text)
      ? `${text[0]}…${text[0] === "[" ? "]" : "}"}`
      : `${[...text].slice(0, 2).join("")}…`;
}

function describe({ step, text, count, time }: Marble, start: number): string {
  const what = count > 1 ? `${counted(count, "value")}, the first ${text},` : `${step} ${text}`.trim();
  return `${what} after ${durationText(time - start)}`;
}

function fateOf({ start, end, lastStep }: Lane, now: number): string {
  if (end === undefined) return `still open, ${durationText(now - start)}`;
  return `${ENDINGS[lastStep as keyof typeof ENDINGS]}, ${durationText(end - start)}`;
}

/** Up and down go from lane to lane, and left and right along one. */
function moveFocus(event: KeyboardEvent): void {
  const focused = event.target as Element;
  const lane = focused.closest(".lane");
  const stops = [...(lane?.querySelectorAll("button") ?? [])];
  const at = stops.findIndex((each) => each === focused);
  const targets = {
    ArrowUp: lane?.previousElementSibling?.querySelector("button"),
    ArrowDown: (lane?.nextElementSibling ?? (lane ? undefined : focused))?.querySelector("button"),
    ArrowLeft: stops[at - 1],
    ArrowRight: stops[at + 1],
  };
  const key = { j: "ArrowDown", k: "ArrowUp" }[event.key] ?? event.key;
  if (!Object.hasOwn(targets, key)) return;
  event.preventDefault();
  (lane ? targets[key as keyof typeof targets] : targets.ArrowDown)?.focus();
}
