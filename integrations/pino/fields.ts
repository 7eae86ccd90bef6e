import { Capture } from "../../src/capture/capture.js";
import type { CaptureSettings } from "../../src/capture/capture-settings.js";
import { isError, speaksForItself } from "../../src/capture/kinds.js";
import { thrownMarker } from "../../src/capture/markers.js";
import { isFields, setField } from "../../src/events/fields.js";
import type { Value } from "../../src/events/log-event.js";
import type { Bindings, PinoSerializer } from "./pino-types.js";
import { errorLike, type Redact } from "./redaction.js";

export interface FieldRules {
  readonly serializers: Readonly<Record<string, PinoSerializer>>;
  readonly redact: Redact | undefined;
  readonly errorKey: string;
}

/** The entries of the object that a call starts with. As in pino, a request or a response becomes `req` or `res`. */
export function entriesOf(detail: object, errorKey: string, settings: CaptureSettings): Bindings {
  try {
    return { ...ownEntriesOf(detail, errorKey, settings) };
  } catch {
    // A getter or a Proxy threw, and capture knows what to make of that.
    return capturedEntriesOf(detail, settings);
  }
}

function ownEntriesOf(detail: object, errorKey: string, settings: CaptureSettings): Bindings {
  if (isError(detail)) return { [errorKey]: detail };
  const { method, url, headers, socket, setHeader } = detail as Record<string, Bindings | undefined>;
  if (method && headers && socket)
    return { req: { method, url, headers, remoteAddress: socket.remoteAddress, remotePort: socket.remotePort } };
  if (typeof setHeader === "function") {
    const response = detail as { headersSent: boolean; statusCode: number; getHeaders?(): object };
    return { res: { statusCode: response.headersSent ? response.statusCode : null, headers: response.getHeaders?.() } };
  }
  return speaksForItself(detail) ? capturedEntriesOf(detail, settings) : (detail as Bindings);
}

function capturedEntriesOf(detail: object, settings: CaptureSettings): Bindings {
  const value = new Capture(settings).value(detail);
  return isFields(value) ? value : { value };
}

/** Passes each entry through its serializer and the redaction. What throws leaves a marker, and never the value. */
export function prepare(entries: object, rules: FieldRules, settings: CaptureSettings): Bindings {
  const fields = {};
  for (const key of Object.keys(entries)) {
    let value: unknown;
    try {
      value = serialized((entries as Bindings)[key], key, rules);
      if (rules.redact && value !== undefined) value = rules.redact(value, key, settings);
    } catch (error) {
      value = thrownMarker(error);
    }
    if (value !== undefined && typeof value !== "function") setField(fields, key, value as Value);
  }
  return fields;
}

function serialized(value: unknown, key: string, { serializers, errorKey }: FieldRules): unknown {
  const name = Object.hasOwn(serializers, key) ? key : key === errorKey ? "err" : undefined;
  const serializer = name === undefined || value === undefined ? undefined : serializers[name];
  if (!serializer) return value;
  // Fastify and pino-http pass pino's standard one, whose work is left to the format, so that the causes stay apart.
  if (key === "err" && serializer.name === "errSerializer") return value;
  const result = serializer(value);
  if (key !== "err" || !isError(value) || !isFields(result) || isError(result)) return result;
  const { type, ...rest } = result as Bindings;
  const isWhole = [type, rest.message, rest.stack].every((part) => typeof part === "string") && !("name" in rest);
  return isWhole ? errorLike({ ...rest, name: type }) : result;
}

/** A copy of an error that has its class as `type`, as pino's standard serializer writes it. */
export function withType(error: Error, settings: CaptureSettings): Error {
  const { type, ...rest } = new Capture(settings).error(error);
  return errorLike({ type: rest.name, ...rest, ...(type !== undefined && type !== rest.name && { _type: type }) });
}
