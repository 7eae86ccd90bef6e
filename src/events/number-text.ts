/**
 * A positive number in thousandths, if those are its shortest form, and otherwise 0. So it is with most durations and
 * prices, and printing them by way of integers takes a fifth of the time.
 */
export function thousandthsOf(number: number): number {
  const thousandths = Math.round(number * 1000) | 0;
  return thousandths > 0 && thousandths / 1000 === number ? thousandths : 0;
}

const fractions = /* @__PURE__ */ new Array<string | undefined>(1000);

/** The same as `String(number)`. */
export function numberText(number: number): string {
  const thousandths = thousandthsOf(number);
  const rest = thousandths % 1000;
  return rest === 0
    ? `${number}`
    : `${((thousandths - rest) / 1000) | 0}${(fractions[rest] ??= String(rest / 1000).slice(1))}`;
}
