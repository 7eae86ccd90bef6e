import type { VNode } from "preact";
import type { Detail, Pair } from "../protocol.js";
import { closePanel, narrow } from "./intents.js";
import { kindText } from "./words.js";

export function DetailPanel({ detail }: { detail: Detail }): VNode {
  const { time, kind, logger, message, pairs, errors, value } = detail;
  return (
    <aside aria-label="Event" data-kind={kind}>
      <div class="top">
        <span class="level">{kindText(kind)}</span>
        <time>{time || "no time"}</time>
        <button aria-label="Close" title="Close (Esc)" onClick={closePanel}>
          ✕
        </button>
      </div>
      <p class="message">{message}</p>
      {value !== undefined && <pre class="whole">{value}</pre>}
      <Pairs pairs={logger.text === "" ? pairs : [logger, ...pairs]} />
      {errors.map(({ role, headline, pairs: properties, frames }) => (
        <section class="error">
          <h2>{role}</h2>
          <p class="headline">{headline}</p>
          <Pairs pairs={properties} />
          {frames.map((frame) => (
            <div class="frame">{frame}</div>
          ))}
        </section>
      ))}
    </aside>
  );
}

function Pairs({ pairs }: { pairs: readonly Pair[] }): VNode {
  return (
    <dl>
      {pairs.map(({ name, text, search }) => (
        <>
          <dt>{name}</dt>
          <dd>
            {search ? (
              <button class="finds" title={`Filter by ${search}`} onClick={() => narrow(search)}>
                {text || '""'}
              </button>
            ) : (
              text
            )}
          </dd>
        </>
      ))}
    </dl>
  );
}
