import type { VNode } from "preact";
import { changeFilter, togglePause } from "./intents.js";
import type { State } from "./state.js";
import { countText } from "./words.js";

export function Header(state: State): VNode {
  const { filter, snapshot, mistake, position } = state;
  const [status, words] = statusOf(state);
  return (
    <header>
      <img src="icon.svg" alt="rxlog" width="24" height="24" />
      <h1>{snapshot?.progress.name ?? "rxlog"}</h1>
      <div class="search">
        <input
          id="search"
          type="search"
          aria-label="Search"
          aria-invalid={mistake !== undefined}
          aria-describedby="mistake"
          placeholder={'Search: timeout  "exact words"  status>=500  path~^/api'}
          autocomplete="off"
          spellcheck={false}
          value={filter.search}
          onInput={({ currentTarget }) => changeFilter({ search: currentTarget.value }, true)}
          onKeyDown={({ key }) => key === "Enter" && document.querySelector<HTMLElement>("#sight")?.focus()}
        />
        {filter.search === "" && <kbd>/</kbd>}
        {mistake !== undefined && (
          <pre id="mistake" role="alert">
            {mistake.replace(/^in an expression, (.)/, (_, first: string) => first.toUpperCase())}
          </pre>
        )}
      </div>
      <span id="status" class={status}>
        {words}
      </span>
      <button id="pause" title="Pause or resume (p)" disabled={!snapshot} onClick={() => togglePause(snapshot!.nextId)}>
        {position.beforeId === undefined ? "Pause" : "Resume"}
      </button>
      {snapshot?.progress.state === "loading" && (
        <progress aria-label="Loading" value={snapshot.progress.bytes} max={snapshot.progress.expectedBytes} />
      )}
    </header>
  );
}

function statusOf({ snapshot, isDisconnected, position: { beforeId } }: State): [status: string, words: string] {
  if (isDisconnected) return ["disconnected", "Disconnected"];
  if (!snapshot) return ["loading", "Connecting"];
  const { state, bytes, expectedBytes } = snapshot.progress;
  const waiting = snapshot.nextId - (beforeId ?? Infinity);
  if (beforeId !== undefined) return ["paused", waiting > 0 ? `Paused, ${countText(waiting)} new` : "Paused"];
  if (state === "loading") return [state, `Loading, ${Math.floor((100 * bytes) / expectedBytes)}%`];
  return [state, state === "live" ? "Live" : "Input ended"];
}
