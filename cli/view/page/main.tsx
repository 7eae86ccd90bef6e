import { render } from "preact";
import { fromEvent, withLatestFrom } from "rxjs";
import { App } from "./app.js";
import { changeFilter, closePanel, togglePause } from "./intents.js";
import { type State, state$ } from "./state.js";

const KEYS: Record<string, (state: State) => void> = {
  "/": () => document.querySelector<HTMLElement>("#search")!.focus(),
  p: ({ snapshot }) => togglePause(snapshot?.nextId ?? 0),
  m: ({ filter }) => changeFilter({ tab: filter.tab === "events" ? "marbles" : "events" }),
  Escape: closePanel,
};

const MOVES = /^(?:Arrow\w+|Page\w+|Home|End|j|k)$/;

/** The keys that move work from anywhere but the parts that have a use of their own for them. */
function passToSight(event: KeyboardEvent): void {
  const sight = document.querySelector<HTMLElement>("#sight");
  if (!sight || (event.target as Element).closest("#sight, .timeline, aside")) return;
  event.preventDefault();
  sight.focus();
  sight.dispatchEvent(new KeyboardEvent("keydown", { key: event.key }));
}

state$.subscribe((state) => {
  document.title = state.snapshot ? `${state.snapshot.progress.name} · rxlog` : "rxlog";
  render(<App {...state} />, document.body);
});

fromEvent<KeyboardEvent>(document, "keydown")
  .pipe(withLatestFrom(state$))
  .subscribe(([event, state]) => {
    const isTyping = (event.target as Element).id === "search" && event.key !== "Escape";
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return;
    if (MOVES.test(event.key)) return passToSight(event);
    if (!KEYS[event.key]) return;
    event.preventDefault();
    KEYS[event.key]!(state);
  });
