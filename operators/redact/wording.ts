import { fieldAt, isLoggedError } from "../../src/events/fields.js";
import type { Fields, LogEvent, Value } from "../../src/events/log-event.js";
import { valueText } from "../../src/events/value-text.js";
import { renderMessage } from "../../src/messages/render-message.js";
import type { Placeholder, Template } from "../../src/messages/template.js";
import { templateOf } from "../../src/messages/template-of.js";
import { isSecretStatement } from "./labels.js";
import type { Rules } from "./rules.js";
import type { Spans } from "./text-search.js";

/** How an event's message was put together from its template, which holds only while that still renders to it. */
export class Wording {
  readonly template: Template;
  readonly isCurrent: boolean;
  private readonly rendered: string;
  /** Each value that went in, and where it starts. */
  private readonly pieces: { source: number | string; start: number; text: string }[] = [];

  constructor(private readonly event: LogEvent) {
    const whole = templateOf(event.template!);
    const fits = (template: Template): boolean => renderMessage(template, event.args!, event.fields) === event.message;
    this.template = whole.strict && !fits(whole) ? whole.strict : whole;
    this.rendered = renderMessage(this.template, event.args!, event.fields, undefined, (source, start, text) =>
      this.pieces.push({ source, start, text }),
    );
    this.isCurrent = this.rendered === event.message;
  }

  /** The arguments and fields that only their place shows to be secret, as in `("password={}", value)`. */
  secretSources(rules: Rules): Set<number | string> {
    const { search, isSecretKey } = rules;
    const { args = [], template } = this.event;
    // In `(sql, values)`, the array is bound to the statement.
    const isStatement = rules.labels && args.some(Array.isArray) && isSecretStatement(template!, rules);
    const sources = new Set<number | string>(
      isStatement ? [...args.keys()].filter((index) => Array.isArray(args[index])) : [],
    );
    const spans = (search?.(this.withoutSentences()) ?? []).sort((a, b) => a[0] - b[0]);
    let [next, reach] = [0, 0];
    for (const { source, start, text } of this.pieces) {
      // A secret in quotes starts just inside a value that was rendered with them.
      while (next < spans.length && spans[next]![0] <= start + Number(/^["']/.test(text)))
        reach = Math.max(reach, spans[next++]![1]);
      // All that stands before it may be its name, as in `("password", value)`.
      const isNamed =
        start > 1 &&
        start < 40 &&
        search !== undefined &&
        /^[\w-]+ $/.test(this.rendered.slice(0, start)) &&
        isSecretKey(this.rendered.slice(0, start));
      if (this.isTheError(source, text)) continue;
      if ((reach > start || isNamed) && text !== "" && search!(text)?.some(([from]) => from === 0) !== true)
        sources.add(source);
    }
    return sources;
  }

  /** The message, in which no value of several words starts as a sentence does. Such a value may be a passphrase. */
  private withoutSentences(): string {
    let [result, copied] = ["", 0];
    for (const { start, text } of this.pieces) {
      if (!/^[a-z]+ /i.test(text)) continue;
      result += `${this.rendered.slice(copied, start)}x`;
      copied = start + 1;
    }
    return result + this.rendered.slice(copied);
  }

  /** An error is the reason for the line, and no secret, whatever word stands before it. */
  private isTheError(source: number | string, text: string): boolean {
    const { args, error, fields } = this.event;
    return (
      text === error?.message || isLoggedError(typeof source === "number" ? args![source] : fieldAt(fields, source))
    );
  }

  render(args: readonly Value[], fields: Fields): string {
    return renderMessage(this.template, args, fields);
  }

  /** Of a message that has been changed since: where it still has the text of fields that are secret by their names. */
  orphans(isSecretKey: (key: string) => boolean): Spans {
    const { message, fields } = this.event;
    const { parts } = this.template;
    const spans: Spans = [];
    let at = message.indexOf(parts[0] as string) + (parts[0] as string).length;
    if (!message.includes(parts[0] as string)) return spans;
    for (let index = 1; index < parts.length; index += 2) {
      const [{ from, source }, after] = [parts[index] as Placeholder, parts[index + 1] as string];
      const end = after === "" && index + 2 === parts.length ? message.length : message.indexOf(after, at);
      if (end < 0) break;
      const text = message.slice(at, end);
      const isLeft = text !== "" && text !== source && text !== valueText(fieldAt(fields, String(from)));
      if (typeof from === "string" && isSecretKey(from) && (isLeft || text.length < 6) && text !== "")
        spans.push([at, end]);
      at = end + after.length;
    }
    return spans;
  }

  /** The template with its text masked and its placeholders kept, so that a later `redact` can still use it. */
  masked(hide: (text: string) => string): string {
    const parts = this.template.parts.map((part) => (typeof part === "string" ? hide(part) : part));
    if (parts.every((part, index) => part === this.template.parts[index])) return this.event.template!;
    const escapes = parts.some((part) => typeof part !== "string" && part.conversion) ? /[{}%]/g : /[{}]/g;
    return parts.map((part) => (typeof part === "string" ? part.replace(escapes, "$&$&") : part.source)).join("");
  }
}
