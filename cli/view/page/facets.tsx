import type { VNode } from "preact";
import { type Filter, KINDS, type Snapshot } from "../protocol.js";
import { changeFilter, narrow, toggled } from "./intents.js";
import { countText, kindText } from "./words.js";

export function Facets({ filter, snapshot }: { filter: Filter; snapshot: Snapshot }): VNode {
  const { mutedLevels, mutedLoggers } = filter;
  const { levels, loggers, messages } = snapshot;
  // A switch that is off must stay in reach, and none may move under the pointer as the counts change.
  const absent = mutedLoggers.filter((name) => !loggers.some((each) => each.name === name));
  const switches = [...loggers, ...absent.map((name) => ({ name, text: name, count: 0, search: undefined }))];
  return (
    <nav aria-label="Filters">
      <h2>Levels</h2>
      {KINDS.map(
        (kind, index) =>
          (kind !== "none" || levels[index]! > 0 || mutedLevels.includes(kind)) && (
            <Switch
              key={kind}
              kind={kind}
              text={kindText(kind)}
              count={levels[index]!}
              isOn={!mutedLevels.includes(kind)}
              onToggle={() => changeFilter({ mutedLevels: toggled(mutedLevels, kind) })}
              onOnly={() => changeFilter({ mutedLevels: KINDS.filter((each) => each !== kind) })}
            />
          ),
      )}
      {switches.length > 0 && <h2>Loggers</h2>}
      {switches
        .sort((a, b) => a.name.localeCompare(b.name))
        .map(({ name, text, count, search }) => (
          <Switch
            key={`logger ${name}`}
            text={text || "(unnamed)"}
            count={count}
            isOn={!mutedLoggers.includes(name)}
            onToggle={() => changeFilter({ mutedLoggers: toggled(mutedLoggers, name) })}
            onOnly={name && search ? () => narrow(search) : undefined}
          />
        ))}
      {messages.length > 0 && <h2>Commonest messages</h2>}
      {messages.map(({ name, text, count, search }) => (
        <button
          key={`message ${name}`}
          class="facet message"
          title={text}
          disabled={!search}
          onClick={() => narrow(search!)}
        >
          <span class="name">{text || "(no message)"}</span>
          <span class="count">{countText(count)}</span>
        </button>
      ))}
    </nav>
  );
}

interface SwitchProps {
  readonly kind?: string;
  readonly text: string;
  readonly count: number;
  readonly isOn: boolean;
  readonly onToggle: () => void;
  readonly onOnly: (() => void) | undefined;
}

function Switch({ kind, text, count, isOn, onToggle, onOnly }: SwitchProps): VNode {
  return (
    <div class={count === 0 || !isOn ? "facet quiet" : "facet"} data-kind={kind}>
      <label title={text}>
        <input type="checkbox" checked={isOn} onChange={onToggle} />
        <span class="name">{text}</span>
      </label>
      {onOnly && (
        <button class="only" aria-label={`Only ${text}`} onClick={onOnly}>
          only
        </button>
      )}
      <span class="count">{countText(count)}</span>
    </div>
  );
}
