import type { Value } from "../../src/events/log-event.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import type { Spans } from "./text-search.js";

/** A shorter secret is masked only where it was found, or it would take innocent words with it. */
const SHORTEST = 6;

/** What capture and redaction put in place of a value. */
const MARKER = /^(?:\[[A-Z][^\n]*\]|undefined)$/;

const WRAPPED = /^(?:(?:bearer|basic|token) +(\S+)|"([^]*)"|'([^]*)')$/i;
const COOKIE = /(?:^|; )(?!domain|path|expires|samesite)[\w.-]+=([^\s;]{12,})/gi;
const ESCAPE = /[%\\+]/;

/** Up to this many are each looked for by themselves. */
const FEW = 8;

/** The secrets that have been found in one event, to be masked in the rest of it too. */
export class KnownSecrets {
  private readonly all = new Set<string>();
  private shortest = Infinity;
  /** Whether `all` also has their other spellings, which only a text with an escape in it needs. */
  private isSpelled = false;
  /** The same, by their first characters. */
  private byStart: Map<string, string[]> | undefined = undefined;

  get isEmpty(): boolean {
    return this.all.size === 0;
  }

  hasNumber(value: Value): boolean {
    return (
      (typeof value === "bigint" || (typeof value === "number" && Math.abs(value) >= 1e5)) &&
      this.all.has(String(value))
    );
  }

  mayBeIn(text: string): boolean {
    return text.length >= this.shortest || (text.length >= SHORTEST && text.endsWith("]"));
  }

  /** Learns a text or a number. Of a header, the token or the cookies count by themselves too. */
  learn(value: Value): void {
    const text = String(value).trim();
    if (text.length < SHORTEST || this.all.has(text) || MARKER.test(text)) return;
    this.add(text);
    const wrapped = WRAPPED.exec(text);
    if (wrapped) this.add(wrapped[1] ?? wrapped[2] ?? wrapped[3]!);
    if (text.includes("=")) for (const [, cookie] of text.matchAll(COOKIE)) this.add(cookie!);
    if (text.includes("%")) this.add(recoded(decodeURIComponent, text));
  }

  /** Where they occur in a text. The start of one counts too, where the text was cut in the middle of it. */
  spansIn(text: string): Spans {
    if (!this.isSpelled && ESCAPE.test(text)) this.spell();
    const spans: Spans = [];
    const cut = text.endsWith(" characters]") ? text.lastIndexOf("…[cut: ") : -1;
    if (this.all.size <= FEW && cut < 0) {
      for (const secret of this.all)
        for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length))
          spans.push([at, at + secret.length]);
      return spans;
    }
    const byStart = (this.byStart ??= this.grouped());
    let budget = 64 * text.length + 4096;
    for (let at = 0; at + SHORTEST <= text.length; at++) {
      for (const secret of byStart.get(text.slice(at, at + SHORTEST)) ?? []) {
        const end = at < cut ? Math.min(at + secret.length, cut) : at + secret.length;
        // Many secrets that start alike would take quadratic time, so then it masks more.
        if ((budget -= 1 + Math.min(end, text.length) - at) < 0) return [[0, text.length]];
        if (end <= text.length && secret.startsWith(text.slice(at, end))) spans.push([at, end]);
      }
    }
    return spans;
  }

  private add(secret: string): void {
    if (secret.length < SHORTEST) return;
    this.all.add(secret);
    this.shortest = Math.min(this.shortest, secret.length);
  }

  /** Adds each as JSON, a URL and a form would spell it. */
  private spell(): void {
    this.isSpelled = true;
    this.byStart = undefined;
    for (const secret of [...this.all].filter((each) => /[^\w.~-]/.test(each))) {
      this.add(JSON.stringify(secret).slice(1, -1));
      this.add(recoded(encodeURIComponent, secret));
      this.add(new URLSearchParams({ "": secret }).toString().slice(1));
    }
  }

  private grouped(): Map<string, string[]> {
    const groups = new Map<string, string[]>();
    for (const secret of this.all) {
      const start = secret.slice(0, SHORTEST);
      (groups.get(start) ?? groups.set(start, []).get(start)!).push(secret);
    }
    return groups;
  }
}

const recoded = (recode: (text: string) => string, text: string): string => ifAllowed(() => recode(text)) ?? text;
