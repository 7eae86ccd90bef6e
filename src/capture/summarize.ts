import { className } from "./kinds.js";

const OPAQUE = new Set([
  "Promise",
  "WeakMap",
  "WeakSet",
  "WeakRef",
  "Generator",
  "AsyncGenerator",
  "ReadableStream",
  "WritableStream",
]);
const SIZED = new Set(["ArrayBuffer", "SharedArrayBuffer", "Blob", "File"]);

/** A few words for an object whose insides are huge or of no use in a log, or `undefined` for any other. */
export function summarize(value: object, tag: string): string | undefined {
  const thing = value as Record<string, unknown>;
  let details: unknown[];
  if (ArrayBuffer.isView(value) || SIZED.has(tag)) {
    details = [thing.byteLength ?? thing.size, "bytes"];
  } else if (tag === "Request" || tag === "Response") {
    details = [thing.method, thing.status, thing.url];
  } else if (typeof thing.pipe === "function" && typeof thing.on === "function") {
    const peer = typeof thing.remoteAddress === "string" && `${thing.remoteAddress}:${String(thing.remotePort)}`;
    details = [thing.method, thing.url || thing.path, thing.statusCode, peer];
  } else if (OPAQUE.has(tag)) {
    return `[${tag}]`;
  } else {
    return undefined;
  }
  const words = details.filter((detail) => typeof detail === "number" || (typeof detail === "string" && detail !== ""));
  return `[${[className(value), ...words].join(" ")}]`;
}
