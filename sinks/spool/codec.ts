import { MAX_DEPTH } from "../../src/capture/capture-settings.js";
import { isPlain } from "../../src/capture/kinds.js";
import { INFO, LEVELS, rankOf } from "../../src/events/level.js";
import type { Fields, LogEvent, Value } from "../../src/events/log-event.js";
import { defineFormat, defineRawFormat, encoderOf, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { writeJson } from "../../src/formats/write-json.js";
import { eventEncoderOf } from "../shipping/encoding.js";
import type { EncodedEvent, Transport } from "../shipping/transport.js";
import { beginRecord, payloadOf, payloadSizeOf, type SpoolRecord } from "./record.js";

/** How a transport's events get into records, and out of them again. */
export interface Codec {
  readonly kind: string;
  /** Writes a record that is yet to be stamped. */
  readonly format: Format;
  decode(record: SpoolRecord): EncodedEvent;
  /** A record's event as it was to be sent, or as JSON if the spool keeps whole events. */
  textOf(record: SpoolRecord): string;
}

export function codecOf(transport: Transport): Codec {
  const { kind, recordOf = (text) => text } = transport;
  const encodePayload = encoderOf((kind && transport.format) || eventText);
  const encodeEvent = eventEncoderOf(transport);
  let asJson: Format | undefined;
  return {
    kind: kind ?? "events",
    format: defineRawFormat((out, event) => {
      const rank = rankOf(event?.level);
      beginRecord(out, rank < 0 ? INFO : rank);
      encodePayload(out, event, undefined);
    }),
    decode(record) {
      const { serial, level } = record;
      if (!kind) return encodeEvent(eventOf(payloadOf(record)), serial);
      return { level: LEVELS[level]!, serial, text: payloadOf(record), bytes: payloadSizeOf(record), event: undefined };
    },
    textOf: (record) => (kind ? recordOf(payloadOf(record)) : (asJson ??= json())(eventOf(payloadOf(record)))),
  };
}

/**
 * JSON has no BigInt, NaN or infinity, so an event with one is written in a tagged form, which starts with this. In it,
 * each string starts with a letter for its type.
 */
const TAGGED = "~";

const eventText = /* @__PURE__ */ defineFormat((out, event) => {
  const value = event as unknown as Fields;
  if (typeof event.message !== "string" || typeof event.fields !== "object") throw new TypeError("not an event");
  if (isExactInJson(value, 0)) writeJson(out, value);
  else out.utf8(TAGGED + JSON.stringify(value, tag));
});

function eventOf(text: string): LogEvent {
  return text.startsWith(TAGGED) ? JSON.parse(text.slice(1), untag) : JSON.parse(text);
}

/** It throws for what is not plain data. */
function isExactInJson(value: Value, depth: number): boolean {
  if (typeof value === "number") return Number.isFinite(value);
  if (typeof value === "function" || typeof value === "symbol") throw new TypeError("not captured");
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (depth > MAX_DEPTH || !(Array.isArray(value) || isPlain(value))) throw new TypeError("not captured");
  let isExact = true;
  for (const key in value) {
    const part = (value as Fields)[key];
    if (typeof part !== "string" && !isExactInJson(part, depth + 1)) isExact = false;
  }
  return isExact;
}

function tag(_: string, value: unknown): unknown {
  if (typeof value === "string") return `s${value}`;
  if (typeof value === "bigint") return `b${value}`;
  return typeof value === "number" && !Number.isFinite(value) ? `n${value}` : value;
}

function untag(_: string, value: unknown): unknown {
  if (typeof value !== "string") return value;
  return value[0] === "s" ? value.slice(1) : value[0] === "b" ? BigInt(value.slice(1)) : Number(value.slice(1));
}
