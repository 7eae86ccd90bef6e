import type { VNode } from "preact";
import type { Lane, Marble } from "../protocol.js";
import { MARBLE_WIDTH, open, openLane } from "./intents.js";
import { counted, durationText, timeText } from "./words.js";

/** The notation of RxJS's marble tests. */
const SIGNS = { subscribe: "^", complete: "|", error: "#", unsubscribe: "!" };

/** The pixels from the middle of a sign to the middle of a marble that it touches. */
const SIGN_DISTANCE = 18;

interface Props {
  readonly lane: Lane;
  /** A time's place on the axis, in per cent. */
  readonly shareOf: (time: number) => number;
  readonly trackWidth: number;
  readonly offset: number;
  readonly nextId: number;
  readonly openId: number | undefined;
}

/** A lane's line and marbles. A value's label may take all the room up to the next marble. */
export function Track({ lane, shareOf, trackWidth, offset, nextId, openId }: Props): VNode {
  const { key, start, until, marbles } = lane;
  const pixelsBetween = (a: Marble, b: Marble): number => ((shareOf(b.time) - shareOf(a.time)) / 100) * trackWidth;

  function button(marble: Marble): VNode {
    const { id, step, text, count, time, isMatch } = marble;
    const what = count > 1 ? `${counted(count, "value")}, the first ${text},` : `${step} ${text}`.trim();
    const description = `${what} at ${timeText(time + offset, 1)}, after ${durationText(time - start)}`;
    return (
      <button
        class={`marble ${step}${count > 1 ? " many" : ""}${isMatch ? " match" : ""}`}
        tabindex={-1}
        aria-current={id === openId}
        aria-label={description}
        title={description}
        onClick={() => (count > 1 ? openLane({ lane: key, first: id, count }, nextId) : open(id, nextId))}
      >
        {step !== "next" ? SIGNS[step] : count > 1 ? `×${count}` : text}
      </button>
    );
  }

  // A sign that would lie under a value's marble shares a spot with it, and so stands beside it.
  const spots: Marble[][] = [];
  for (const marble of marbles) {
    const previous = spots.at(-1)?.at(-1);
    const isEnd = marble.step !== "next" && marble.step !== "subscribe";
    if (isEnd && previous?.step === "next" && pixelsBetween(previous, marble) < MARBLE_WIDTH)
      spots.at(-1)!.push(marble);
    else spots.push([marble]);
  }

  return (
    <>
      <i class="line" style={{ left: `${shareOf(start)}%`, width: `${shareOf(until) - shareOf(start)}%` }} />
      {spots.map((spot, index) => {
        const [first, next] = [spot[0]!, spots[index + 1]?.[0]];
        const room = (next ? shareOf(next.time) : 100) - shareOf(first.time);
        // A subscribe gives way to a value only as far as it has to, and an end stays at its own time if the label allows.
        const shift =
          first.step === "subscribe" && next?.step === "next"
            ? Math.max(0, SIGN_DISTANCE - pixelsBetween(first, next))
            : 0;
        const style = {
          left: `${shareOf(first.time)}%`,
          "--room": `${room}%`,
          "--shift": `${shift}px`,
          "--reach": `${pixelsBetween(first, spot.at(-1)!)}px`,
        };
        return (
          <span class={`spot ${first.step}`} style={style}>
            {spot.map(button)}
          </span>
        );
      })}
    </>
  );
}
