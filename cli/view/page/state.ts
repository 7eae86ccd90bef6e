import {
  asyncScheduler,
  auditTime,
  catchError,
  combineLatest,
  distinctUntilChanged,
  map,
  type Observable,
  of,
  repeat,
  scan,
  shareReplay,
  startWith,
  switchMap,
  takeWhile,
  throttleTime,
} from "rxjs";
import { fromFetch } from "rxjs/fetch";
import { type Detail, type Filter, type LaneDetail, parametersOf, type Snapshot } from "../protocol.js";
import {
  filter$,
  MARBLE_WIDTH,
  opened$,
  openedLane$,
  type Position,
  position$,
  room$,
  trackWidth$,
} from "./intents.js";

export interface State {
  readonly filter: Filter;
  readonly position: Position;
  readonly room: number;
  /** The last one that came, which stays while the search is wrong or the server is gone. */
  readonly snapshot?: Snapshot;
  readonly mistake?: string | undefined;
  readonly isDisconnected?: boolean;
  readonly detail: Detail | undefined;
  readonly lane: LaneDetail | undefined;
  readonly trackWidth: number;
}

type Answer<T> = { readonly value?: T; readonly mistake?: string; readonly isDisconnected?: boolean };

/** The page asks again only after an answer, so no rate of events can flood it. */
const INTERVAL = 250;

/** Rows on each side of those in sight, so that a short scroll has them at hand. */
const SPARE_ROWS = 40;

function ask<T>(address: string): Observable<Answer<T>> {
  async function selector(response: Response): Promise<Answer<T>> {
    if (response.ok) return { value: await response.json() };
    // A refusal comes from another run on this port.
    return response.status === 403 ? { isDisconnected: true } : { mistake: await response.text() };
  }
  return fromFetch(address, { selector }).pipe(catchError(() => of({ isDisconnected: true })));
}

const answers$ = combineLatest([filter$, position$, room$, trackWidth$]).pipe(
  auditTime(0),
  map(([filter, { top, beforeId, pausedAt }, room, trackWidth]) => {
    const start = top === undefined ? undefined : Math.max(0, top - SPARE_ROWS);
    const moment = beforeId === undefined ? {} : { before: beforeId, at: pausedAt };
    const slots = Math.floor(trackWidth / MARBLE_WIDTH);
    return `snapshot?${parametersOf(filter, { start, count: room + 2 * SPARE_ROWS, slots, ...moment })}`;
  }),
  distinctUntilChanged(),
  throttleTime(80, asyncScheduler, { leading: true, trailing: true }),
  switchMap((address) =>
    ask<Snapshot>(address).pipe(
      repeat({ delay: INTERVAL }),
      takeWhile(({ mistake }) => mistake === undefined, true),
    ),
  ),
  scan(
    (last, { value, mistake, isDisconnected }) => ({ snapshot: value ?? last.snapshot, mistake, isDisconnected }),
    {} as Partial<State>,
  ),
  startWith({}),
);

const detail$ = opened$.pipe(
  switchMap((id) => (id === undefined ? of(undefined) : ask<Detail>(`event?id=${id}`).pipe(map(({ value }) => value)))),
);

const lane$ = openedLane$.pipe(
  switchMap((opened) => {
    if (!opened) return of(undefined);
    const query = new URLSearchParams(Object.entries(opened).map((entry) => entry.map(String)));
    return ask<LaneDetail>(`lane?${query}`).pipe(map(({ value }) => value));
  }),
);

export const state$: Observable<State> = combineLatest([
  filter$,
  position$,
  room$,
  answers$,
  detail$,
  lane$,
  trackWidth$,
]).pipe(
  map(([filter, position, room, answer, detail, lane, trackWidth]) => ({
    ...answer,
    filter,
    position,
    room,
    detail,
    lane,
    trackWidth,
  })),
  shareReplay(1),
);
