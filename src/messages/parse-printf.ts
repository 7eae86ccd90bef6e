import type { Amount } from "./format-spec.js";
import type { Placeholder, Template } from "./template.js";

// A conversion must end a word, so that "100%done" and "a%2fb" stay text. A space is a flag only for a number, and not
// after one, as in "5% d".
const TOKEN =
  /%%|%((?:[-+#0]|(?<!\d%) (?=[\d.*]*[hlL]*[difeg])){0,5})([1-9]\d*|\*)?(?:\.(\d*|\*))?(?:hh?|ll?|z|I64|[Ljtq](?=[diufFeEgGxXo]))?([sdiufFeEgGxXboOjvc])(?![\p{L}\p{N}_])/gu;

// The plainest ones may also run into a unit, as in "%dms", where there are arguments to fill them.
const WITH_UNITS = new RegExp(
  String.raw`${TOKEN.source}|(?<!\d)%(?:(0)([1-9]))?(?:\.(\d+))?(?:(?:ll?|z)(?=[du]))?([sdiuf])(?=[\p{L}_])`,
  "gu",
);

/** The type in fmt's grammar for each conversion that has another letter there. */
const TYPES: Record<string, string> = { i: "d", u: "d", v: "", j: "?", o: "", O: "" };

/** Splits a message into text and printf conversions by turns. */
export function parsePrintf(text: string): Template {
  const textSigns = signsThatAreText(text);
  const [strict, loose] = [parse(text, TOKEN, textSigns), parse(text, WITH_UNITS, textSigns)];
  return loose.parts.length === strict.parts.length ? strict : { ...loose, strict };
}

/** A byte of percent-encoding. Those below `%20` are not used in URLs, and are printf's `%02d` and `%10d`. */
const ENCODED_BYTE = /%[2-9a-f][\da-f]/gi;

/** A word that is a URL or a path, or has a byte that nobody would write as a conversion. */
const ENCODED_WORD =
  /:\/\/|(?:^|["'(=])\/|[?&][\w.[\]-]{1,64}=|%[2-9][A-Da]|%[A-F][\dA-F]|%[c-f]\d|%(?:2[0-9]|40)(?![\d.*]|l*[sdiuf](?![a-z\d])|[xX])|\w%[2-9][EF]|%[2-9][EF][\w%]/;

/** A pattern of SQL's LIKE: a string after that word, or one that has `%` at both ends. `'%s'` is printf's. */
const LIKE_PATTERN = /(?<=\bi?like (?:[a-z]{5}\()?)'(?!%s')[^'\n]{1,200}'|'%[^'\n%]{1,200}%'/gi;

/** The places of the percent signs that belong to a URL's encoding or to SQL, whatever follows them. */
function signsThatAreText(text: string): Set<number> {
  const places = new Set<number>();
  for (const { 0: word, index } of text.matchAll(/\S+/g))
    if (word.includes("%") && ENCODED_WORD.test(word))
      for (const byte of word.matchAll(ENCODED_BYTE)) places.add(index + byte.index);
  for (const { 0: pattern, index } of text.matchAll(LIKE_PATTERN))
    if (!pattern.includes("%%")) for (const sign of pattern.matchAll(/%/g)) places.add(index + sign.index);
  return places;
}

function parse(text: string, token: RegExp, textSigns: ReadonlySet<number>): Template {
  const parts: (string | Placeholder)[] = [];
  const indexes: number[] = [];
  const next = (): number => indexes.push(indexes.length) - 1;
  const amount = (given: string | undefined): Amount | undefined =>
    given === undefined ? undefined : given === "*" ? { from: next() } : Number(given);

  let literal = "";
  let at = 0;
  for (const match of text.matchAll(token)) {
    const { 0: source, index } = match;
    if (textSigns.has(index)) continue;
    const [flags = "", width, precision, conversion] = match.slice(match[8] ? 5 : 1);
    literal += text.slice(at, index);
    at = index + source.length;
    if (conversion === undefined) {
      literal += "%";
      continue;
    }
    const zero = flags.includes("0") && !flags.includes("-");
    const spec = {
      fill: " ",
      align: flags.includes("-") ? ("<" as const) : zero ? undefined : (">" as const),
      sign: flags.includes("+") ? "+" : flags.includes(" ") ? " " : "",
      alternate: flags.includes("#"),
      zero,
      width: amount(width),
      precision: amount(precision),
      type: TYPES[conversion] ?? conversion,
    };
    parts.push(literal, { source, from: next(), spec, conversion });
    literal = "";
  }
  // With no conversion this was never printf, and its "%%" is two signs.
  return parts.length === 0 ? { parts: [text], indexes } : { parts: [...parts, literal + text.slice(at)], indexes };
}
