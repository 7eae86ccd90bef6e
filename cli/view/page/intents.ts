// What the person at the page has chosen, and the ways to change it.
import { BehaviorSubject, fromEvent } from "rxjs";
import { type Filter, filterIn, parametersOf } from "../protocol.js";

const filterInAddress = (): Filter => filterIn(new URLSearchParams(location.search));

export const filter$ = new BehaviorSubject(filterInAddress());

export interface Position {
  /** While paused: the id of the first event that is not shown. */
  readonly beforeId?: number | undefined;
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

export const move = (change: Position): void => position$.next({ ...position$.value, ...change });

export const pause = (nextId: number, change: Position = {}): void =>
  move({ beforeId: position$.value.beforeId ?? nextId, ...change });

export const togglePause = (nextId: number): void =>
  position$.value.beforeId === undefined ? pause(nextId, { isHeld: true }) : position$.next({});

export function open(id: number, nextId: number): void {
  pause(nextId, { isHeld: true });
  opened$.next(id);
}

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
  const { isHeld, beforeId } = position$.value;
  position$.next(isHeld ? { isHeld, beforeId } : {});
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
