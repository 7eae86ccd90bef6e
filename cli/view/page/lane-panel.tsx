import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { LaneDetail } from "../protocol.js";
import { closePanel, open } from "./intents.js";
import { counted, countText, timeText } from "./words.js";

interface Props {
  readonly lane: LaneDetail;
  readonly offset: number;
  readonly nextId: number;
}

/** One subscription: where it was made, its values, and its marble test. */
export function LanePanel({ lane, offset, nextId }: Props): VNode {
  const { key, name, note, site, run, children, values, moreValues } = lane;
  const [copied, setCopied] = useState<{ readonly status: string; readonly text?: string }>();

  async function copy(withChildren: boolean): Promise<void> {
    const response = await fetch(`test?lane=${key}${withChildren ? "&children" : ""}`);
    if (!response.ok) return setCopied({ status: await response.text() });
    const { text } = (await response.json()) as { text: string };
    const status = await navigator.clipboard.writeText(text).then(
      () => "Copied.",
      () => "The browser did not allow copying. Select the text below.",
    );
    setCopied({ status, text });
  }

  return (
    <aside aria-label="Subscription">
      <div class="top">
        <span class="message">{name}</span>
        <time>{note}</time>
        <button aria-label="Close" title="Close (Esc)" onClick={closePanel}>
          ✕
        </button>
      </div>
      <dl>
        <dt title="The code that subscribed, or else the place of the tap">code</dt>
        <dd>{site || "not recorded. Switch callSite on, or use toView"}</dd>
        <dt>run</dt>
        <dd>{run}</dd>
      </dl>
      <p class="actions">
        <button onClick={() => copy(false)}>Copy as a marble test</button>
        {children > 0 && <button onClick={() => copy(true)}>Copy with {counted(children, "more lane")}</button>}
        <span role="status">{copied?.status}</span>
      </p>
      {copied?.text && <pre class="test">{copied.text}</pre>}
      <h2>{counted(values.length + moreValues, "value")}</h2>
      {values.map(({ id, time, text }) => (
        <button key={id} class="value-row" onClick={() => open(id, nextId)}>
          <time>{timeText(time + offset, 1)}</time> {text}
        </button>
      ))}
      {moreValues > 0 && <p>and {countText(moreValues)} more. Narrow the time to see them.</p>}
    </aside>
  );
}
