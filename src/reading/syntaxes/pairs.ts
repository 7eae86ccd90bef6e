import type { Value } from "../../events/log-event.js";

const KEY = /("(?:[^"\\]|\\.){0,256}"|[^\s"=]{1,256})=/y;

export interface Split {
  readonly before: string;
  readonly pairs: readonly (readonly [key: string, value: Value])[];
}

/** Splits the `key=value` pairs off the end of a text, in one pass. With `flags`, a bare word is a key whose value is true. */
export function splitPairs(text: string, flags = false): Split {
  const pairs: [string, Value][] = [];
  let start = 0;
  let mayNest = true;
  for (let at = 0, end; at < text.length; at = end + 1) {
    KEY.lastIndex = at;
    const key = KEY.exec(text)?.[1];
    const from = key === undefined ? at : KEY.lastIndex;
    let closed = key !== undefined && text[from] === '"' ? endOfJson(text, from) : from;
    if (key !== undefined && mayNest && (text[from] === "[" || text[from] === "{")) {
      closed = endOfJson(text, from);
      // Looking for the end of each of many that are no JSON would take quadratic time.
      mayNest = closed >= 0 && typeof valueOf(text.slice(from, closed)) === "object";
      if (!mayNest) closed = from;
    }
    end = text.indexOf(" ", Math.max(from, closed));
    if (end < 0) end = text.length;

    const word = text.slice(from, end);
    if (key !== undefined) pairs.push([key[0] === '"' ? String(valueOf(key)) : key, valueOf(word)]);
    else if (flags && /^[\w.-]+$/.test(word)) pairs.push([word, true]);
    else if (word !== "") {
      pairs.length = 0;
      start = end;
    }
  }
  return { before: pairs.length > 0 ? text.slice(0, start) : text, pairs };
}

function endOfJson(text: string, from: number): number {
  for (let at = from, depth = 0, isQuoted = false; at < text.length; at++) {
    const character = text[at];
    if (character === '"') isQuoted = !isQuoted;
    else if (isQuoted) at += character === "\\" ? 1 : 0;
    else depth += character === "{" || character === "[" ? 1 : character === "}" || character === "]" ? -1 : 0;
    if (!isQuoted && depth === 0) return at + 1;
  }
  return -1;
}

/** A number is one only if it is written as a number would be, so that an id such as 007 stays text. */
export function valueOf(word: string): Value {
  if (/^-?\d/.test(word)) return String(Number(word)) === word ? Number(word) : word;
  try {
    return /^(["[{]|(true|false|null)$)/.test(word) ? JSON.parse(word) : word;
  } catch {
    return word;
  }
}
