import type { Found } from "./detector.js";

/** The issuers' prefixes, with their lengths. */
const ISSUED = new RegExp(
  `^(?:${[
    String.raw`4\d{12}(?:\d{3})?`, // Visa
    String.raw`(?:5[0-8]\d\d|2(?:20[0-4]|22[1-9]|2[3-9]\d|[3-6]\d\d|7[01]\d|720))\d{12}`, // Mastercard, Maestro, Mir
    String.raw`3[47]\d{13}`, // American Express
    String.raw`3(?:0[0-5]|[689]\d)\d{11}(?:\d\d)?`, // Diners Club
    String.raw`35(?:2[89]|[3-8]\d)\d{12}`, // JCB
    String.raw`6(?:011|304|4[4-9]\d|[57]\d\d)\d{12}`, // Discover, Maestro
    String.raw`62\d{14,17}`, // UnionPay
  ].join("|")})$`,
);

/** Some cards have 19 digits, and so does one 64-bit id in a hundred that passes for one. It takes a sign to tell them apart. */
const LONG = /^[456]\d{18}$/;
const SIGN = /card|visa|maestro|\bpan\b/i;

const DIGIT_GROUPS =
  /(?<![\da-z]|\d\.|(?<!card|cc|pan)_-?)(?!\d{8}-\d{4}-\d{4}-|\d{4}-\d{4}-\d{4}-\d{12})\d{3,19}(?:[ -]\d{3,19})*(?![\da-z])/gi;

/** What stands before an id, as in `order_id=` or `"traceId":"`. */
const ID_LABEL = /(?:(?<![a-zA-Z])[iI][dD]|[a-z]I[dD])["']?[:= ] ?["']?$/;

const SHORTEST = 13;

const isInRun = (code: number): boolean => (code >= 0x30 && code <= 0x39) || code === 0x20 || code === 0x2d;

/** Whether a text has a long run of digits and separators, or was cut. It looks at few characters, which no expression does. */
export function mayHoldCard(text: string): boolean {
  for (let start = 0, at = SHORTEST - 1; at < text.length;) {
    if (!isInRun(text.charCodeAt(at))) at = (start = at + 1) + SHORTEST - 1;
    else if (at-- === start) return true;
  }
  return text.includes("…");
}

export function findCards(text: string, found: Found): void {
  for (const { 0: run, index } of text.matchAll(DIGIT_GROUPS)) {
    const before = text.slice(Math.max(0, index - 24), index);
    const hasSign = SIGN.test(before);
    const end = index + run.length;
    if (text.startsWith("…[cut", end) && /^[2-6].{6,22}$/.test(run)) found(index, end);
    else if (run.length >= SHORTEST && (hasSign || !ID_LABEL.test(before) || /\D/.test(run)))
      findInRun(run, hasSign, (from, to) => found(index + from, index + to));
  }
}

/**
 * Tries each stretch of whole groups, since a card is often followed by another number. Cards are printed with four digits
 * first, or as six and thirteen. With no sign, other groups are two numbers, as in a range.
 */
function findInRun(run: string, hasSign: boolean, found: Found): void {
  const groups = [...run.matchAll(/\d+/g)];
  for (let first = 0; first < groups.length; first++) {
    const opening = groups[first]![0].length;
    if (opening < 4) continue;
    let last = -1;
    for (let at = first, digits = ""; at < groups.length && digits.length < 19; at++) {
      digits += groups[at]![0];
      const isUsual = at === first || opening === 4 || (opening === 6 && digits.length === 19);
      if ((isUsual || hasSign) && isCard(digits, hasSign || at > first) && (last < 0 || isCard(digits, false)))
        last = at;
    }
    if (last >= 0) found(groups[first]!.index, groups[last]!.index + groups[last]![0].length);
    first = Math.max(first, last);
  }
}

export function isCard(digits: string, mayBeLong: boolean): boolean {
  if (!ISSUED.test(digits) && !(mayBeLong && LONG.test(digits))) return false;
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const value = Number(digits[digits.length - 1 - place]) * (1 + (place % 2));
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}
