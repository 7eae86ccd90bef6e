import type { Scrub } from "./secret-patterns.js";

/** A key and its separator, as JSON, escaped JSON, a header, a query or an assignment has them. */
const KEY = /(?<![\w.[\]-])([\w.[\]-]+)(?:%5[dD])?(\\{0,7}["'])?[ \t]{0,8}(=>|[:=]|%3[dD])[ \t]*/g;

/** Names that are secret only as a URL's parameters. */
const QUERY_KEY = /^(?:key|code|sig|[\w-]*signature)$/i;

/** Headers whose values hold spaces. */
const WHOLE_LINE_KEY = /(?:authorization|cookie)$/i;

// Each finds the end of a value. A match of its group is to be passed over.
const LINE_END = /(="[^"\r\n]{0,4096}")|[\r\n]|\\[rn]|["'](?=[,)}\]]|$)/g;
const WORD_END = /\s|[&;,][\w.%[\]-]{1,64}=|\\[rn]|\\?["'](?=[\s,:;)}\]>]|$)|[,;](?=\s|$)/g;
const JSON_END = /[\s,}\]]/g;
const QUERY_END = /[\s&#"'<>\\\]]/g;

/** Hides the value after each secret key inside a text. It passes over the text once. */
export function pairScrub(isSecret: (key: string) => boolean): Scrub {
  return (text, hide) => {
    let result = "";
    let copied = 0;
    KEY.lastIndex = 0;
    for (let match; (match = KEY.exec(text));) {
      const { 1: key, 2: quoted, 3: separator, index } = match;
      const before = text[index - 1];
      const inQuery = separator === "=" && (before === "?" || before === "&");
      // A key in quotes may have a space in it.
      const spaced =
        quoted && before === " " && isSecret(/[\w ]*$/.exec(text.slice(Math.max(0, index - 24), index))![0] + key);
      if (!isSecret(key!) && !spaced && !(inQuery && QUERY_KEY.test(key!))) continue;
      const isHeader = (separator === ":" && before === "\n") || WHOLE_LINE_KEY.test(key!);
      const start = KEY.lastIndex;
      const end = quoted ? JSON_END : inQuery ? QUERY_END : isHeader ? LINE_END : WORD_END;
      const [from, closed] = enclosed(text, start) ?? [start, start];
      // What follows a bracket may still be the value, as when an earlier pattern has masked the start of it.
      const to = from > start && /["'`]/.test(text[from - 1]!) ? closed : find(end, text, closed);
      if (to <= from) continue;
      result += text.slice(copied, from) + hide(text.slice(from, to));
      copied = KEY.lastIndex = to;
    }
    return result + text.slice(copied);
  };
}

function find(end: RegExp, text: string, from: number): number {
  end.lastIndex = from;
  let match = end.exec(text);
  while (match?.[1]) match = end.exec(text);
  return match?.index ?? text.length;
}

const OPENING = /\s{0,64}(?:(\\*)(["'`])|[[{])/y;

/** The extent of a value in quotes or brackets. One that never closes runs to the end. */
function enclosed(text: string, start: number): [from: number, to: number] | undefined {
  OPENING.lastIndex = start;
  const match = OPENING.exec(text);
  if (!match) return undefined;
  const [, escapes, quote] = match;
  const from = OPENING.lastIndex;
  if (quote) return [from, Math.min(text.length, closingQuote(text, from, quote, escapes!.length) - escapes!.length)];

  let depth = 1;
  let at = from;
  for (; at < text.length && depth > 0; at++) {
    const character = text[at]!;
    if (character === '"' && text[at - 1] !== "\\") at = closingQuote(text, at + 1, '"', 0);
    else if ("[{".includes(character)) depth++;
    else if ("]}".includes(character)) depth--;
  }
  return [from - 1, Math.min(at, text.length)];
}

/** The index of the quote that matches one which stood behind `escapes` backslashes, as in JSON inside JSON. */
function closingQuote(text: string, from: number, quote: string, escapes: number): number {
  for (let at = from, run = 0; at < text.length; at++) {
    if (text[at] === quote && run % (2 * escapes + 2) === escapes) return at;
    run = text[at] === "\\" ? run + 1 : 0;
  }
  return text.length + escapes;
}
