import type { LogEvent } from "../events/log-event.js";
import { show } from "../options/read-options.js";
import type { Rule } from "../options/rule.js";
import { shared } from "../runtime/shared.js";
import { ByteBuffer } from "./byte-buffer.js";
import type { Palette } from "./palette.js";
import { repairEvent } from "./repair-event.js";

/** Turns an event into a record, without the line end. Any such function will do. */
export type Format = (event: LogEvent) => string;

/** A format as sinks use it: straight into their bytes. */
export type Encoder = (out: ByteBuffer, event: LogEvent, palette: Palette | undefined) => void;

/** The functions that make formats. One of them, given in place of its result, would fail at every event. */
const factories = /* @__PURE__ */ new WeakSet<object>();

export function markFormatFactory(factory: (...args: never[]) => Format): void {
  factories.add(factory);
}

export const aFormat: Rule<Format> = {
  allowed: "a function from an event to its text",
  read: (value) => (typeof value === "function" && !factories.has(value) ? (value as Format) : undefined),
  why: (value) => (typeof value === "function" ? "It makes a format, so call it, as in json()" : undefined),
};

const encoders = shared("encoders", () => new WeakMap<Format, Encoder>());

const withMicroseconds = /* @__PURE__ */ new WeakSet<Format>();

/** Notes whether a format prints more sub-second digits than `Date.now` has, so that its sink can ask for a finer clock. */
export function markMicroseconds(format: Format, areShown: boolean): Format {
  if (areShown) withMicroseconds.add(format);
  return format;
}

export const printsMicroseconds = (format: Format | undefined): boolean => withMicroseconds.has(format!);

/** Taken while in use, because a user's part of a format may call another format. */
let scratch: ByteBuffer | undefined;

/**
 * Makes a format from its encoder. The encoder may trust that an event is as a logger makes them, and throw when it
 * is not, since it is then run again on a repaired copy.
 */
export function defineFormat(encode: Encoder): Format {
  return defineRawFormat((out, event, palette) => {
    const start = out.length;
    try {
      encode(out, event, palette);
    } catch {
      out.length = start;
      encode(out, repairEvent(event), palette);
    }
  });
}

/** The same with no second run, for an encoder that wraps another format. */
export function defineRawFormat(encode: Encoder): Format {
  const format: Format = (event) => textOf((out) => encode(out, event, undefined));
  encoders.set(format, encode);
  return format;
}

export function encoderOf(format: Format): Encoder {
  const encodeResult: Encoder = (out, event) => {
    const record: unknown = format(event);
    if (typeof record !== "string") throw new TypeError(`a format must return a string, but returned ${show(record)}`);
    out.utf8(record);
  };
  return encoders.get(format) ?? encodeResult;
}

/** What a writer writes, as a string. */
export function textOf(write: (out: ByteBuffer) => void): string {
  const out = scratch ?? new ByteBuffer(1024);
  scratch = undefined;
  write(out);
  const text = out.text();
  out.clear();
  scratch = out;
  return text;
}
