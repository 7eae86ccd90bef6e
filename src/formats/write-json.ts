import { MAX_DEPTH, MAX_EVENT_SIZE } from "../capture/capture-settings.js";
import { isPlain } from "../capture/kinds.js";
import type { Fields, Value } from "../events/log-event.js";
import { type ByteBuffer, constant } from "./byte-buffer.js";
import { JsonKey } from "./json-key.js";
import { KnownKeys } from "./known-keys.js";
import { writeNumber } from "./write-number.js";
import { writeQuoted } from "./write-string.js";

/** Escapes can make an event six times its size. A value beyond that was never captured. */
const MAX_VALUE_SIZE = 6 * MAX_EVENT_SIZE;

const TRUE = /* @__PURE__ */ constant("true");
const FALSE = /* @__PURE__ */ constant("false");

/** Writes plain data as JSON. BigInt, NaN and the infinities become strings. Anything that is not plain data throws. */
export class JsonWriter extends KnownKeys {
  /** Writes `,"key":value`. `start` is where the outermost value began. */
  entry(out: ByteBuffer, key: JsonKey, value: Value, depth: number, start: number): void {
    if (typeof value === "string") return key.writeWith(out, value);
    key.write(out);
    if (typeof value === "number") writeNumber(out, value);
    else this.value(out, key, value, depth, start);
  }

  value(out: ByteBuffer, owner: JsonKey, value: Value, depth: number, start: number): void {
    if (typeof value === "string") writeQuoted(out, value);
    else if (typeof value === "number") writeNumber(out, value);
    else if (typeof value === "boolean") out.append(value ? TRUE : FALSE);
    else if (value === null || value === undefined) out.ascii("null");
    else if (typeof value === "bigint") out.ascii(`"${value}"`);
    else if (depth > MAX_DEPTH || out.length - start > MAX_VALUE_SIZE) throw new RangeError("not captured");
    else if (Array.isArray(value)) this.items(out, owner, value, depth + 1, start);
    else this.object(out, owner, requirePlain(value), depth + 1, start);
  }

  private items(out: ByteBuffer, owner: JsonKey, items: readonly Value[], depth: number, start: number): void {
    if (items.length > MAX_EVENT_SIZE) throw new RangeError("not captured");
    out.byte(0x5b);
    for (let index = 0; index < items.length; index++) {
      if (index > 0) out.byte(0x2c);
      this.value(out, owner, items[index], depth, start);
    }
    out.byte(0x5d);
  }

  private object(out: ByteBuffer, owner: JsonKey, fields: Fields, depth: number, start: number): void {
    const opening = out.length;
    let key: JsonKey | undefined;
    for (const name in fields) {
      const value = fields[name];
      if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, name)) continue;
      this.entry(out, (key = this.find(name, owner, key)), value, depth, start);
    }
    encloseEntries(out, opening);
  }
}

/** Puts braces around the entries written since `opening`. The first takes the place of a comma. */
export function encloseEntries(out: ByteBuffer, opening: number): void {
  if (out.length > opening) out.bytes[opening] = 0x7b;
  else out.byte(0x7b);
  out.byte(0x7d);
}

const writer = /* @__PURE__ */ new JsonWriter([]);
const anyOwner = /* @__PURE__ */ new JsonKey("");

export function writeJson(out: ByteBuffer, value: Value, depth = 0): void {
  writer.value(out, anyOwner, value, depth, out.length);
}

export function requirePlain(value: unknown): Fields {
  if (typeof value !== "object" || !isPlain(value!)) throw new TypeError("not captured");
  return value as Fields;
}
