import { render } from "preact";
import { fromEvent, withLatestFrom } from "rxjs";
import { App } from "./app.js";
import { changeFilter, opened$, togglePause } from "./intents.js";
import { type State, state$ } from "./state.js";

const KEYS: Record<string, (state: State) => void> = {
  "/": () => document.querySelector<HTMLElement>("#search")!.focus(),
  p: ({ snapshot }) => togglePause(snapshot?.nextId ?? 0),
  m: ({ filter }) => changeFilter({ tab: filter.tab === "events" ? "marbles" : "events" }),
  Escape() {
    opened$.next(undefined);
    document.querySelector<HTMLElement>("#sight")?.focus();
  },
};

state$.subscribe((state) => {
  document.title = state.snapshot ? `${state.snapshot.progress.name} · rxlog` : "rxlog";
  render(<App {...state} />, document.body);
});

fromEvent<KeyboardEvent>(document, "keydown")
  .pipe(withLatestFrom(state$))
  .subscribe(([event, state]) => {
    const isTyping = (event.target as Element).id === "search" && event.key !== "Escape";
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented || !KEYS[event.key])
      return;
    event.preventDefault();
    KEYS[event.key]!(state);
  });
