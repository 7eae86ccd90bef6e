import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Pair, Row, Snapshot } from "../protocol.js";
import { move, narrow, open, pause, room$ } from "./intents.js";
import type { State } from "./state.js";

const ROW_HEIGHT = 24;

/** Browsers lay out nothing much taller, so beyond this a pixel of the scroll bar stands for more. */
const TALLEST = 8_000_000;

/** Draws only the rows in sight, in a box that stays put while an empty one of the whole height scrolls. */
export function EventList({ snapshot, position, room, detail }: State & { readonly snapshot: Snapshot }): VNode {
  const { matches, rows, start, nextId } = snapshot;
  const scroller = useRef<HTMLDivElement>(null);
  const [cursorId, setCursorId] = useState<number>();
  /** The place of a row that the cursor goes to once it has come. */
  const wanted = useRef<number | undefined>(undefined);
  const lastTop = Math.max(0, matches - room);
  const top = Math.min(position.top ?? lastTop, lastTop);
  const range = (): number => scroller.current!.scrollHeight - scroller.current!.clientHeight;
  const scrolledTop = (): number => Math.round((scroller.current!.scrollTop / (range() || 1)) * lastTop);
  /** Where the scroll bar was last put from here. */
  const put = useRef(0);

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() =>
      room$.next(Math.max(1, Math.floor(scroller.current!.clientHeight / ROW_HEIGHT))),
    );
    observer.observe(scroller.current!);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    // A scroll whose event is still to come must not be undone.
    const isMoving = scroller.current!.scrollTop < Math.min(put.current, range()) - 1;
    if (!isMoving && scrolledTop() !== top) scroller.current!.scrollTop = (top / lastTop) * range();
    if (!isMoving) put.current = scroller.current!.scrollTop;
    const row = wanted.current === undefined ? undefined : rows[wanted.current - start];
    if (!row) return;
    wanted.current = undefined;
    setCursorId(row.id);
    if (detail) open(row.id, nextId);
  });

  function onScroll(): void {
    const { scrollTop } = scroller.current!;
    if (Math.abs(scrollTop - Math.min(put.current, range())) < 1) return;
    put.current = scrollTop;
    if (scrolledTop() < lastTop) pause(nextId, { top: scrolledTop() });
    else move(position.isHeld ? { top: undefined } : { top: undefined, beforeId: undefined });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const index = rows.findIndex(({ id }) => id === cursorId);
    const at = wanted.current ?? (index < 0 ? Math.min(top + room, matches) : start + index);
    const steps = {
      ArrowUp: -1,
      k: -1,
      ArrowDown: 1,
      j: 1,
      PageUp: -room,
      PageDown: room,
      Home: -matches,
      End: matches,
    };
    const step = steps[event.key as keyof typeof steps];
    if (event.key === "Enter") open(rows[index]?.id ?? inSight.at(-1)!.id, nextId);
    if (step === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    const place = (wanted.current = Math.max(0, Math.min(at + step, matches - 1)));
    pause(nextId, { top: Math.max(place - room + 1, Math.min(top, place)) });
  }

  function onClick(row: Row): void {
    if (getSelection()?.isCollapsed === false) return;
    setCursorId(row.id);
    open(row.id, nextId);
  }

  // Until the rows for a far scroll have come, the nearest that are here stay in sight.
  const first = Math.max(0, Math.min(top - start, rows.length - room));
  const inSight = rows.slice(first, first + room);
  const height = Math.min(lastTop * ROW_HEIGHT, TALLEST);
  return (
    <div
      id="sight"
      class="events"
      ref={scroller}
      role="listbox"
      aria-label="Events"
      aria-activedescendant={inSight.some(({ id }) => id === cursorId) ? `event-${cursorId}` : undefined}
      tabindex={0}
      onScroll={onScroll}
      onKeyDown={onKeyDown}
    >
      <div class="rows">
        {inSight.map((row) => (
          <EventRow key={row.id} row={row} isSelected={row.id === cursorId} onClick={() => onClick(row)} />
        ))}
      </div>
      <div style={{ height: `${height}px` }} />
    </div>
  );
}

function EventRow({ row, isSelected, onClick }: { row: Row; isSelected: boolean; onClick: () => void }): VNode {
  const { id, time, kind, logger, message, error, pairs } = row;
  return (
    <div id={`event-${id}`} class="row" role="option" aria-selected={isSelected} data-kind={kind} onClick={onClick}>
      <time title={time}>
        <span class="date">{time.slice(0, -12)}</span>
        {time.slice(-12)}
      </time>
      <span class="level">{kind === "none" ? "" : kind}</span>
      <span class="text">
        {logger.text !== "" && (
          <span class="logger">
            <Value {...logger} />:{" "}
          </span>
        )}
        <span class="message">{message}</span>
        {error !== undefined && <span class="headline"> {error}</span>}
        {pairs.map((pair) => (
          <span class="pair">
            {" "}
            {pair.name}=<Value {...pair} />
          </span>
        ))}
      </span>
    </div>
  );
}

function Value({ text, search }: Pair): VNode {
  function onClick(event: Event): void {
    event.stopPropagation();
    narrow(search!);
  }
  return (
    <span
      class={search ? "value finds" : "value"}
      title={search && `Filter by ${search}`}
      onClick={search ? onClick : undefined}
    >
      {text}
    </span>
  );
}
