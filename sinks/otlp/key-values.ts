import type { Fields, Value } from "../../src/events/log-event.js";
import { textOf } from "../../src/formats/format.js";
import { spareKey } from "../../src/formats/spare-key.js";
import { requirePlain, writeJson } from "../../src/formats/write-json.js";
import { wellFormed } from "../shipping/encoding.js";
import type { AnyValue, KeyValue } from "./otlp-messages.js";

/** Protobuf's decoders stop at 100 levels of messages, and a level of fields takes three. What lies deeper is JSON text. */
const DEEPEST = 30;

/** The most attributes of a record, and the most characters of a text among them. */
export interface AttributeLimits {
  readonly count: number;
  readonly length: number;
}

/** Fields as attributes, with each text cut to `length` characters. */
export function keyValues(fields: Fields, length = Infinity, depth = 0): KeyValue[] {
  const pairs: KeyValue[] = [];
  for (const key of Object.keys(fields)) {
    const value = fields[key];
    if (value === undefined) continue;
    pairs.push({ key: wellFormed(keyFor(key, fields, depth)), value: anyValue(value, length, depth) });
  }
  return pairs;
}

/** No key may be empty. Loki makes a label of an attribute's name, and refuses the request if that has no ASCII letter or digit. */
function keyFor(key: string, fields: Fields, depth: number): string {
  if (depth > 0) return key || spareKey(key, fields, []);
  if (/[a-z\d]/i.test(key)) return key;
  const prefixed = `field_${key}`;
  return Object.hasOwn(fields, prefixed) ? spareKey(prefixed, fields, []) : prefixed;
}

export function anyValue(value: Value, length = Infinity, depth = 0): AnyValue {
  if (value === null || value === undefined) return {};
  if (typeof value === "string")
    return {
      stringValue: wellFormed(
        value.length > length ? [...value.slice(0, 2 * length)].slice(0, length).join("") : value,
      ),
    };
  if (typeof value === "boolean") return { boolValue: value };
  if (typeof value === "bigint")
    return BigInt.asIntN(64, value) === value ? { intValue: String(value) } : { stringValue: String(value) };
  if (typeof value === "number") {
    return Number.isSafeInteger(value)
      ? { intValue: String(value) }
      : { doubleValue: Number.isFinite(value) ? value : String(value) };
  }
  if (depth >= DEEPEST) return { stringValue: textOf((out) => writeJson(out, value, depth)) };
  if (Array.isArray(value))
    return { arrayValue: { values: Array.from(value, (item: Value) => anyValue(item, length, depth + 1)) } };
  return { kvlistValue: { values: keyValues(requirePlain(value), length, depth + 1) } };
}
