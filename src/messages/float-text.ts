// Numbers as C and fmt print them. JavaScript's own methods round ties up and stop at 100 digits or at 1e21, so the
// digits come from exact arithmetic, with a short cut where `toFixed` is known to agree.

type Magnitude = number | bigint;

/** `%f` of a finite number that is not negative. `point` keeps the decimal point when no digit follows it. */
export function fixedText(value: Magnitude, decimals: number, point: boolean): string {
  const dot = decimals > 0 || point ? "." : "";
  // Only a number that is an odd multiple of 2^-(decimals + 1) lies exactly between two results.
  if (typeof value === "number" && value < 1e21 && decimals <= 100 && (value * 2 ** (decimals + 1)) % 2 !== 1) {
    return value.toFixed(decimals) + (decimals === 0 ? dot : "");
  }
  const digits = scaled(value, decimals).padStart(decimals + 1, "0");
  return digits.slice(0, digits.length - decimals) + dot + digits.slice(digits.length - decimals);
}

/** `%e` */
export function exponentText(value: Magnitude, decimals: number, point: boolean): string {
  const [digits, exponent] = significant(value, decimals + 1);
  const tail = `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  return digits[0] + (decimals > 0 || point ? "." : "") + digits.slice(1) + tail;
}

/** `%g`. `keepZeros` is its `#`. */
export function generalText(value: Magnitude, precision: number, keepZeros: boolean): string {
  const count = Math.max(precision, 1);
  const [, exponent] = significant(value, count);
  const text =
    exponent < -4 || exponent >= count
      ? exponentText(value, count - 1, keepZeros)
      : fixedText(value, count - 1 - exponent, keepZeros);
  return keepZeros ? text : text.replace(/(?:(\.\d*[1-9])0*|\.0*)(?=e|$)/, "$1");
}

/** `%a` */
export function hexadecimalText(value: number, places: number | undefined, point: boolean): string {
  const [mantissa, exponent] = value === 0 ? [0n, -52] : split(value);
  const kept = Math.min(places ?? 13, 13);
  const digits = divide(mantissa, 1n << BigInt(4 * (13 - kept)))
    .toString(16)
    .padStart(kept + 1, "0");
  const fraction = places === undefined ? digits.slice(1).replace(/0+$/, "") : digits.slice(1).padEnd(places, "0");
  return `0x${digits[0]}${fraction || point ? "." : ""}${fraction}p${exponent + 52 < 0 ? "" : "+"}${exponent + 52}`;
}

/** The first `count` digits, rounded, and the power of ten of the first. */
function significant(value: Magnitude, count: number): [digits: string, exponent: number] {
  const exponent = typeof value === "bigint" ? String(value).length - 1 : Number(value.toExponential(30).split("e")[1]);
  const digits = scaled(value, count - 1 - exponent).padStart(count, "0");
  return [digits.slice(0, count), exponent + digits.length - count];
}

/** The digits of `value × 10^power`, rounded to a whole number. */
function scaled(value: Magnitude, power: number): string {
  const [mantissa, exponent] = typeof value === "bigint" ? [value, 0] : split(value);
  const scale = (twos: number, tens: number): bigint => (10n ** BigInt(Math.max(tens, 0))) << BigInt(Math.max(twos, 0));
  return String(divide(mantissa * scale(exponent, power), scale(-exponent, -power)));
}

/** Divides, with ties going to the even result. */
function divide(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const excess = 2n * (dividend % divisor) - divisor;
  return excess > 0n || (excess === 0n && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

/** A double as `mantissa × 2^exponent`. */
function split(value: number): [mantissa: bigint, exponent: number] {
  const bits = new BigUint64Array(Float64Array.of(value).buffer)[0]!;
  const biased = Number(bits >> 52n);
  return [(bits & (2n ** 52n - 1n)) + (biased > 0 ? 2n ** 52n : 0n), Math.max(biased, 1) - 1075];
}
