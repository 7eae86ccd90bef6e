// How events become the texts that transports send.
import { sizeOf } from "../../src/capture/size-of.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { defineRawFormat, encoderOf, type Format, textOf } from "../../src/formats/format.js";
import { show } from "../../src/options/read-options.js";
import type { EncodedEvent, Source, Transport } from "./transport.js";

type Encode = (event: LogEvent, serial: number) => EncodedEvent;

/** Makes the function that prepares an event for a transport. */
export function eventEncoderOf({ format }: Transport): Encode {
  if (!format) return (event, serial) => ({ level: event.level, serial, text: "", bytes: sizeOf(event), event });
  const encode = encoderOf(format);
  return (event, serial) => {
    let bytes = 0;
    const text = textOf((out) => {
      encode(out, event, undefined);
      bytes = out.length;
    });
    return { level: event?.level, serial, text, bytes, event: undefined };
  };
}

/** Where at its receiver an event goes, such as an index: the same for all, or a function of the event. */
export type Address = string | ((event: LogEvent) => string);

export interface Addressed {
  readonly format: Format;
  readonly note: string | undefined;
  addressOf(text: string, source: Source): string;
  recordOf(text: string): string;
}

/**
 * For a transport whose texts start with the event's address and a space. `tidy` makes an address of a function's
 * result, which may hold a user's text. A fixed address is left out, so that a spool follows it when it is corrected.
 */
export function addressed(name: string, address: Address, tidy: (text: string) => string, format: Format): Addressed {
  const encode = encoderOf(format);
  const fixed = typeof address === "string" ? address : undefined;
  return {
    format: defineRawFormat((out, event) => {
      const text: unknown = typeof address === "function" ? address(event) : "";
      if (typeof text !== "string") throw new TypeError(`${name} must return a string, but returned ${show(text)}`);
      out.utf8(fixed === undefined ? `${tidy(text)} ` : " ");
      encode(out, event, undefined);
    }),
    note: fixed,
    addressOf: (text, { note }) => text.slice(0, text.indexOf(" ")) || (fixed ?? note ?? tidy("")),
    recordOf: (text) => text.slice(text.indexOf(" ") + 1),
  };
}

/** Replaces each half of a surrogate pair, for which a strict receiver would refuse the whole request. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "\ufffd");
}

/** An escaped backslash, a whole pair, or a half. */
const ESCAPES = /\\(?:\\|ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|(ud[89a-f][\da-f]{2}))/gi;

/** The same for the escapes in JSON, or in lines of it. The length stays, and other text is left as it is. */
export function wellFormedJson(text: string): string {
  if (!text.includes("\\ud")) return text;
  if (isJson(text)) return text.replace(ESCAPES, (escape, half) => (half ? "\\ufffd" : escape));
  return text.includes("\n") ? text.split("\n").map(wellFormedJson).join("\n") : text;
}

function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}
