// What the person at the page has chosen, and the ways to change it.
import { BehaviorSubject, fromEvent } from "rxjs";
import { type Filter, filterIn, parametersOf } from "../protocol.js";

const filterInAddress = (): Filter => filterIn(new URLSearchParams(location.search));

export const filter$ = new BehaviorSubject(filterInAddress());

export interface Position {
  /** While paused: the id of the first event that is not shown. */
  readonly beforeId?: number | undefined;
  /** While paused: when that began. Open lanes stop growing there. */
  readonly pausedAt?: number | undefined;
  /** Whether the pause was asked for, and so outlasts scrolling back to the end. */
  readonly isHeld?: boolean;
  /** The place among the matches of the first row in sight. Without it, the end is in sight. */
  readonly top?: number | undefined;
}

export const position$ = new BehaviorSubject<Position>({});

/** How many rows fit. */
export const room$ = new BehaviorSubject(30);

/** The id of the event that is open. */
export const opened$ = new BehaviorSubject<number | undefined>(undefined);

/** A lane whose panel is open, with all its values or with `count` of them from `first`. */
export type OpenedLane = { readonly lane: number; readonly first?: number; readonly count?: number };

export const openedLane$ = new BehaviorSubject<OpenedLane | undefined>(undefined);

/** The pixels of a lane's track, and those that a marble needs of it. */
export const trackWidth$ = new BehaviorSubject(800);
export const MARBLE_WIDTH = 36;

export const move = (change: Position): void => position$.next({ ...position$.value, ...change });

export function pause(nextId: number, change: Position = {}): void {
  move(position$.value.beforeId === undefined ? { beforeId: nextId, pausedAt: Date.now(), ...change } : change);
}

export const togglePause = (nextId: number): void =>
  position$.value.beforeId === undefined ? pause(nextId, { isHeld: true }) : position$.next({});

export function open(id: number, nextId: number): void {
  pause(nextId, { isHeld: true });
  opened$.next(id);
}

export function openLane(lane: OpenedLane, nextId: number): void {
  pause(nextId, { isHeld: true });
  opened$.next(undefined);
  openedLane$.next(lane);
}

/** An event that was opened from a lane's panel closes first. The focus stays on its lane, or goes back to what is in sight. */
export function closePanel(): void {
  if (opened$.value === undefined) openedLane$.next(undefined);
  opened$.next(undefined);
  if (document.activeElement?.closest("#sight")) return;
  const target = lastFocusedLane?.isConnected ? lastFocusedLane : document.querySelector<HTMLElement>("#sight");
  target?.focus();
}

let lastFocusedLane: HTMLElement | undefined;

fromEvent(document, "focusin").subscribe(({ target }) => {
  if ((target as Element).closest(".lane")) lastFocusedLane = target as HTMLElement;
});

let wasTyping = false;

/** Each change is a step in the browser's history, but a run of keystrokes is one. */
export function changeFilter(change: Partial<Filter>, isTyping = false): void {
  const filter = { ...filter$.value, ...change };
  const address = location.pathname + `?${parametersOf(filter)}`.replace(/\?$/, "");
  history[isTyping && wasTyping ? "replaceState" : "pushState"](null, "", address);
  wasTyping = isTyping;
  show(filter);
}

function show(filter: Filter): void {
  const { isHeld, beforeId, pausedAt } = position$.value;
  position$.next(isHeld ? { isHeld, beforeId, pausedAt } : {});
  filter$.next(filter);
}

fromEvent(window, "popstate").subscribe(() => {
  wasTyping = false;
  show(filterInAddress());
});

/** Adds an expression to the search. */
export function narrow(expression: string, change: Partial<Filter> = {}): void {
  const { search } = filter$.value;
  const isThere = ` ${search} `.includes(` ${expression} `);
  changeFilter({ ...change, search: isThere ? search : `${search} ${expression}`.trim() });
}

export const clearFilter = (): void => changeFilter({ ...filterIn(new URLSearchParams()), tab: filter$.value.tab });

export const toggled = (names: readonly string[], name: string): string[] =>
  names.includes(name) ? names.filter((each) => each !== name) : [...names, name];
