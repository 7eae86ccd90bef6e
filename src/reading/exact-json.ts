import type { DraftFields } from "../events/fields.js";

/** A string, with its colon if it is a key, or a bracket, or a number. Python also writes `NaN` and `Infinity` as numbers. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*(?:"(\s*:)?|\\?$)|[{}[\]]|-?(?:\d[\d.eE+-]*|Infinity)|NaN/gs;

/** Making a BigInt takes quadratic time, so a longer integer becomes text. */
const MAX_DIGITS = 1000;

/**
 * Parses a record that `JSON.parse` would change or refuse. An integer that a double would round becomes a BigInt, `NaN`
 * and `Infinity` are numbers, and a key that the record has already gets a `_` before it.
 */
export function parseExactly(line: string): DraftFields {
  const mark = `${Math.random()}:`;
  const keys = new Set<string>();
  let depth = 0;

  const marked = line.replace(TOKEN, (token, colon: string | undefined) => {
    if (token === "{" || token === "[") depth++;
    else if (token === "}" || token === "]") depth--;
    else if (token[0] !== '"') return isKeptByJsonParse(token) ? token : `"${mark}${token}"`;
    else if (colon !== undefined && depth === 1) return `"${spareName(token.slice(1, -colon.length - 1), keys)}":`;
    return token;
  });
  return JSON.parse(marked, (_key, value: unknown) =>
    typeof value === "string" && value.startsWith(mark) ? numberOf(value.slice(mark.length)) : value,
  );
}

function isKeptByJsonParse(number: string): boolean {
  if (/[IN]/.test(number)) return false;
  return !/^-?[1-9]\d{15,}$/.test(number) || String(Number(number)) === number;
}

function numberOf(text: string): number | bigint | string {
  if (/[IN]/.test(text)) return Number(text);
  return text.length > MAX_DIGITS ? text : BigInt(text);
}

function spareName(key: string, taken: Set<string>): string {
  const name = !taken.has(key) ? key : taken.has(`_${key}`) ? `_${key}_${taken.size}` : `_${key}`;
  taken.add(name);
  return name;
}
