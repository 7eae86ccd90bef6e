import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { KINDS, type Timeline } from "../protocol.js";
import { changeFilter } from "./intents.js";
import { StackedBars } from "./stacked-bars.js";
import { countText, kindText, timeText } from "./words.js";

/** The first and the last bar of a choice, in either order. */
type Span = readonly [anchor: number, cursor: number];

export function TimelineChart({ timeline, offset }: { timeline: Timeline | undefined; offset: number }): VNode {
  const [box, chart] = [useRef<HTMLDivElement>(null), useRef<StackedBars | undefined>(undefined)];
  const [hovered, setHovered] = useState<number>();
  const [span, setSpan] = useState<Span>();

  useLayoutEffect(() => {
    chart.current = new StackedBars(box.current!, setHovered, (from, to) => changeFilter({ from, to }));
    return () => chart.current!.destroy();
  }, []);
  useLayoutEffect(() => chart.current!.show(timeline, offset), [timeline, offset]);

  function onKeyDown(event: KeyboardEvent): void {
    if (!timeline) return;
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    let next: Span | undefined;
    if (step !== undefined) {
      const last = timeline.bars.length - 1;
      const cursor = Math.max(0, Math.min(span ? span[1] + step : step < 0 ? last : 0, last));
      next = [event.shiftKey && span ? span[0] : cursor, cursor];
    } else if (event.key === "Enter" && span) chart.current!.choose(...span);
    else if (event.key === "Backspace") changeFilter({ from: undefined, to: undefined });
    else return;
    event.preventDefault();
    mark(next);
  }

  function mark(next: Span | undefined): void {
    setSpan(next);
    chart.current!.mark(next);
  }

  const index = span?.[1] ?? hovered;
  const bar = index === undefined ? undefined : timeline?.bars[index];
  return (
    <div
      class="timeline"
      role="group"
      aria-label="Timeline"
      tabindex={0}
      onKeyDown={onKeyDown}
      onBlur={() => mark(undefined)}
    >
      <div class="readout" aria-live="polite">
        {bar && <time>{timeText(timeline!.from + index! * timeline!.step + offset, timeline!.step, true)}</time>}
        {KINDS.map(
          (kind, at) =>
            (bar?.[at] ?? 0) > 0 && (
              <span data-kind={kind}>
                {countText(bar![at]!)} {kindText(kind)}
              </span>
            ),
        )}
        {!bar && timeline && <span class="hint by-pointer">Drag to narrow the time</span>}
        {!bar && timeline && <span class="hint by-keys">Choose with ← → and Shift, and narrow with Enter</span>}
      </div>
      <div class="chart" ref={box} hidden={!timeline} />
      {!timeline && <p class="hint">No times to draw</p>}
    </div>
  );
}
