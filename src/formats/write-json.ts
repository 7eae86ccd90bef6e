import { MAX_DEPTH, MAX_EVENT_SIZE } from "../capture/capture-settings.js";
import { isPlain } from "../capture/kinds.js";
import type { Fields, Value } from "../events/log-event.js";
import { type ByteBuffer, constant } from "./byte-buffer.js";
import { writeKey, writeQuoted } from "./write-string.js";

/** Escapes can make an event six times its size. A value beyond that was never captured. */
const MAX_VALUE_SIZE = 6 * MAX_EVENT_SIZE;

const TRUE = constant("true");
const FALSE = constant("false");

/** Writes plain data as JSON. BigInt, NaN and the infinities become strings. Anything that is not plain data throws. */
export function writeJson(out: ByteBuffer, value: Value, depth = 0, start = out.length): void {
  if (typeof value === "string") writeQuoted(out, value);
  else if (typeof value === "number") writeNumber(out, value);
  else if (typeof value === "boolean") out.append(value ? TRUE : FALSE);
  else if (value === null || value === undefined) out.ascii("null");
  else if (typeof value === "bigint") out.ascii(`"${value}"`);
  else if (depth > MAX_DEPTH || out.length - start > MAX_VALUE_SIZE) throw new RangeError("not captured");
  else if (Array.isArray(value)) writeArray(out, value, depth + 1, start);
  else writeObject(out, requirePlain(value), depth + 1, start);
}

export function requirePlain(value: unknown): Fields {
  if (typeof value !== "object" || !isPlain(value!)) throw new TypeError("not captured");
  return value as Fields;
}

function writeArray(out: ByteBuffer, items: readonly Value[], depth: number, start: number): void {
  if (items.length > MAX_EVENT_SIZE) throw new RangeError("not captured");
  out.byte(0x5b);
  for (let index = 0; index < items.length; index++) {
    if (index > 0) out.byte(0x2c);
    writeJson(out, items[index], depth, start);
  }
  out.byte(0x5d);
}

function writeObject(out: ByteBuffer, fields: Fields, depth: number, start: number): void {
  const opening = out.length;
  for (const key in fields) {
    const value = fields[key];
    if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, key)) continue;
    writeKey(out, key);
    if (typeof value === "string") writeQuoted(out, value);
    else writeJson(out, value, depth, start);
  }
  // The brace takes the place of the first key's comma.
  if (out.length > opening) out.bytes[opening] = 0x7b;
  else out.byte(0x7b);
  out.byte(0x7d);
}

function writeNumber(out: ByteBuffer, number: number): void {
  if ((number | 0) === number && number >= 0) return writeDigits(out, number | 0);
  // Durations and prices mostly have up to three decimals, and then those are their shortest form.
  const thousandths = Math.round(number * 1000) | 0;
  if (thousandths <= 0 || thousandths / 1000 !== number)
    return out.ascii(Number.isFinite(number) ? String(number) : `"${number}"`);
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
