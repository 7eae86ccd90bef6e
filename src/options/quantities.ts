import type { Rule } from "./rule.js";

/** Bytes, or text such as `"10MB"` or `"10 MiB"`. Both spellings are powers of 1024. */
export type Size = number | string;

/** Milliseconds, or text such as `"250ms"`, `"10s"`, `"5m"`, `"12h"`, `"30d"` or `"2w"`. */
export type Duration = number | string;

const BYTES: Record<string, number> = { "": 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };
const MILLISECONDS: Record<string, number> = { "": 1, ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5, w: 6048e5 };

export const aSize = aSizeWithin(1, Infinity);

export function aSizeWithin(least: number, most: number): Rule<number> {
  const range = most === Infinity ? `at least ${least}` : `from ${least} to ${most}`;
  return {
    allowed: `a size such as 4096 or "10MB", in bytes ${range}`,
    read(value) {
      const bytes = Math.floor(amount(value, /^(\d+(?:\.\d+)?) *(?:([kmgt])(?:i?b)?|b)?$/, BYTES));
      return bytes >= least && bytes <= most ? bytes : undefined;
    },
  };
}

export const aDuration: Rule<number> = {
  allowed: 'a duration such as 250 (milliseconds), "250ms", "10s", "5m", "12h" or "30d"',
  read(value) {
    const milliseconds = amount(value, /^(\d+(?:\.\d+)?) *(ms|min|[smhdw])?$/, MILLISECONDS);
    return milliseconds >= 0 ? milliseconds : undefined;
  },
};

function amount(value: unknown, grammar: RegExp, units: Record<string, number>): number {
  if (typeof value === "number") return value;
  const match = typeof value === "string" ? grammar.exec(value.trim().toLowerCase()) : null;
  return match ? Number(match[1]) * units[match[2] ?? ""]! : NaN;
}
