import { thousandthsOf } from "../events/number-text.js";
import type { ByteBuffer } from "./byte-buffer.js";

/** Writes a number as JSON. NaN and the infinities become strings. */
export function writeNumber(out: ByteBuffer, number: number): void {
  if ((number | 0) === number && number >= 0) return writeDigits(out, number | 0);
  const thousandths = thousandthsOf(number);
  if (thousandths === 0) return out.ascii(Number.isFinite(number) ? String(number) : `"${number}"`);
  const whole = (thousandths / 1000) | 0;
  writeDigits(out, whole);
  const point = out.length;
  writeDigits(out, 1000 + thousandths - whole * 1000);
  out.bytes[point] = 0x2e;
  while (out.bytes[out.length - 1] === 0x30) out.length--;
}

/** Writes a 31-bit integer without making a string of it. */
function writeDigits(out: ByteBuffer, integer: number): void {
  out.reserve(10);
  const { bytes } = out;
  let at = out.length + 1;
  for (let rest = integer; rest >= 10; rest = (rest / 10) | 0) at++;
  out.length = at;
  do {
    const rest = (integer / 10) | 0;
    bytes[--at] = 0x30 + integer - rest * 10;
    integer = rest;
  } while (integer > 0);
}
