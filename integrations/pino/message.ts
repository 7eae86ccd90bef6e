import { filled } from "../../src/messages/foreign-printf.js";
import { literal } from "../../src/messages/literal.js";

const isData = (value: unknown): boolean => typeof value === "object" && value !== null;

const asNumber = (round: (value: number) => number) => (value: unknown) =>
  value === null || value === undefined
    ? undefined
    : [isData(value) || typeof value === "symbol" ? value : round(Number(value))];

function asJson(value: unknown): [unknown] | undefined {
  if (value === undefined) return undefined;
  return [typeof value === "string" ? `'${value}'` : typeof value === "function" ? value.name || "<anonymous>" : value];
}

/** For each of pino's conversions, what it makes of its argument. With nothing, it stays as it was written. */
const CONVERSIONS: Record<string, (value: unknown) => unknown[] | undefined> = {
  s: (value) => [value],
  d: /* @__PURE__ */ asNumber(Number),
  f: /* @__PURE__ */ asNumber(Number),
  i: /* @__PURE__ */ asNumber(Math.floor),
  j: asJson,
  o: asJson,
  O: asJson,
};

/**
 * The arguments of our call for pino's message and values. Objects stay unrendered, so that capture and redaction see
 * them. pino drops the values that no conversion takes, and `keepsSpare` appends them instead.
 */
export function argumentsOf(message: unknown, values: unknown[], details: unknown[], keepsSpare: boolean): unknown[] {
  if (typeof message === "string" && values.length === 0) return literal(message, ...details);
  const used: unknown[] = [];
  const [text, spare] = typeof message === "string" ? [message, [...values]] : ["%s", [message, ...values]];
  const hasValues = spare.length > 0;
  const template = text.replace(/[{}]|%[^{}]/g, (token) => {
    if (token.length === 1) return token + token;
    if (token === "%%" || spare.length === 0) return token === "%%" && hasValues ? "%" : token;
    const value = spare[0];
    const converted = CONVERSIONS[token[1]!]?.(value);
    // pino spends a value even on a conversion that it does not know.
    if (converted || !keepsSpare) spare.shift();
    return converted ? (used.push(...converted), "{}") : token;
  });
  if (!keepsSpare) spare.length = 0;
  return filled(template + " {}".repeat(spare.length), [...used, ...spare], details);
}
