import { continuesSentence, isChosenByPeople, isHarmless } from "../harmless-values.js";
import type { Found, Surroundings } from "./detector.js";
import { enclosed } from "./value-extent.js";

/** A key and its separator, as JSON, escaped JSON, a header, a query or an assignment has them. */
const KEY = /(?<![\w.[\]-])([\w.[\]-]+)(?:\x1b\[[\d;]{0,12}m){0,3}(\\{0,7}["']|&quot;)?[ \t]{0,8}(=>|[:=])[ \t]*/g;

/** Names that are secret only as a URL's parameters. */
const QUERY_KEY = /^(?:key|code|sig|[\w-]*signature)$/i;

/** Headers whose values hold spaces. */
const WHOLE_LINE_KEY = /(?:authorization|cookie)$/i;

// Each finds the end of a value. A match of its group is to be passed over.
const LINE_END = /(="[^"\r\n]{0,4096}")|[\r\n]|\\[rn]|["'](?=[,)}\]]|$)/g;
const WORD_END = /\s|[&;,][\w.%[\]-]{1,64}=|\\[rn]|\\?["'](?=[\s,:;)}\]>]|$)|[,;](?=\s|$)/g;
const JSON_END = /[\s,}\]]/g;
const QUERY_END = /[\s&#"'<>\\\]]/g;

/** Values with an extent of their own: a YAML block, a string in HTML, a scheme and its token. */
const WHOLE_VALUE =
  /[|>][+-]?(?:\r?\n[ \t]+[^\n]*)+|&quot;[^]*?(?:&quot;|$)|(?:bearer|basic) +[\w.~+/=-]+(?= [\w.]+=)/iy;

/** As in "cannot refresh token: TypeError: …", where what follows is the reason. */
const ERROR_NAME = /(?:[A-Z]\w{0,60})?(?:Error|Exception)(?: \[\w+\])?(?::|$)/y;

const matchAt = (pattern: RegExp, text: string, at: number): string | undefined => (
  (pattern.lastIndex = at),
  pattern.exec(text)?.[0]
);

const OPENERS: Record<string, string> = { ")": "(", "]": "[", "}": "{", ">": "<" };

/** Finds the value after each secret key. It passes over the text once. */
export function findPairs(text: string, found: Found, { isSecretKey, isOwnKey, mentionsKey }: Surroundings): void {
  if (!mentionsKey(text) && !/[?&][\w-]{0,40}(?:key|code|sig|signature)=/i.test(text)) return;
  KEY.lastIndex = 0;
  for (let match; (match = KEY.exec(text));) {
    const { 1: key, 2: quoted, 3: separator, index } = match;
    const before = text[index - 1];
    const inQuery = separator === "=" && (before === "?" || before === "&");
    const words = before === " " ? /[\w ]*$/.exec(text.slice(Math.max(0, index - 24), index))![0] + key : key!;
    const spaced = before === " " && isSecretKey(words);
    // A colour code before the key ends in "m".
    const coloured = before === "\x1b" && isSecretKey(key!.replace(/^\[[\d;]*m/, ""));
    if (!isSecretKey(key!) && !coloured && !spaced && !(inQuery && QUERY_KEY.test(key!))) continue;
    const isHeader = (separator === ":" && before === "\n") || WHOLE_LINE_KEY.test(key!);
    const start = KEY.lastIndex;
    // A host and its port, a file and its line, or a scope, as in `auth:8080/` and `Token::parse`.
    if (
      separator === ":" &&
      !quoted &&
      !inQuery &&
      start === index + key!.length + 1 &&
      /^(?:\d+[:/)]|[:/])/.test(text.slice(start, start + 8))
    )
      continue;
    if (!quoted && separator === ":" && matchAt(ERROR_NAME, text, start)) continue;
    const whole = matchAt(WHOLE_VALUE, text, start);
    if (whole) {
      found(start, (KEY.lastIndex = start + whole.length));
      continue;
    }
    const end = quoted ? JSON_END : inQuery ? QUERY_END : isHeader ? LINE_END : WORD_END;
    const [from, closed] = enclosed(text, start) ?? [start, start];
    const isQuoted = from > start && /["'`]/.test(text[from - 1]!);
    const to = isQuoted ? closed : beforeClosers(text, start, closed, find(end, text, closed));
    if (to <= from) continue;
    if (!inQuery && !isOwnKey(key!) && !isOwnKey(words)) {
      const [name, value] = [isSecretKey(key!) ? key! : words, text.slice(from, to)];
      // A header's or a YAML line's value may be a passphrase, and so may one in quotes.
      const mayBeSentence = separator === ":" && !isQuoted && (before !== "\n" || to - from < 12);
      if (separator === "=" && isNamedInProse(text, index, start, name)) continue;
      if (isHarmless(name, value) || (mayBeSentence && continuesSentence(name, value))) continue;
    }
    found(from, (KEY.lastIndex = to));
  }
}

/** Whether `key=` is only spoken of, as in `LoadCredential= and …` or in quotes of its own. */
function isNamedInProse(text: string, keyStart: number, valueStart: number, key: string): boolean {
  const [before, after] = [text[keyStart - 1]!, text.slice(valueStart, valueStart + 20)];
  if (/["'`]/.test(before) && after.startsWith(`${before} `)) return true;
  return (
    !isChosenByPeople(key) &&
    /\w= $/.test(text.slice(valueStart - 3, valueStart)) &&
    /^[a-z]{1,10}[.,]?(?: |$)/.test(after)
  );
}

/** Leaves out the brackets at a value's end that were opened shortly before it, as in `(token=abc).` */
function beforeClosers(text: string, start: number, from: number, to: number): number {
  const tail = /[)\]}>]{1,4}[.,;:]?$/.exec(text.slice(Math.max(from + 1, to - 5), to))?.[0];
  if (!tail) return to;
  const [closer, lead] = [tail[0]!, text.slice(Math.max(0, start - 200), start)];
  const isOpen = lead.lastIndexOf(OPENERS[closer]!) > lead.lastIndexOf(closer);
  return isOpen ? to - tail.length : to;
}

function find(end: RegExp, text: string, from: number): number {
  end.lastIndex = from;
  let match = end.exec(text);
  while (match?.[1]) match = end.exec(text);
  return match?.index ?? text.length;
}
