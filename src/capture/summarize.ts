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
  } else if (isDomNode(value)) {
    return `[${selectorOf(thing)}]`;
  } else if (thing.window === value || ("stateNode" in value && "memoizedProps" in value)) {
    // A window and a node of React's tree each lead to all of the page's state.
    return thing.window === value ? "[Window]" : "[React fiber]";
  } else if (OPAQUE.has(tag)) {
    return `[${tag}]`;
  } else {
    return undefined;
  }
  const words = details.filter((detail) => typeof detail === "number" || (typeof detail === "string" && detail !== ""));
  return `[${[className(value), ...words].join(" ")}]`;
}

/** Frameworks hang their state on the nodes of a page, in properties of the nodes' own. */
export function isDomNode(value: unknown): value is Node {
  const { nodeType, nodeName, cloneNode } = Object(value) as Partial<Node>;
  return typeof nodeType === "number" && typeof nodeName === "string" && typeof cloneNode === "function";
}

/** A node as CSS would select it, by its id or else its first class. A form's `id` may be one of its inputs. */
function selectorOf({ nodeName, id, className }: Record<string, unknown>): string {
  const tag = String(nodeName).toLowerCase();
  if (typeof id === "string" && id !== "") return `${tag}#${id}`;
  const firstClass = typeof className === "string" && /\S+/.exec(className)?.[0];
  return firstClass ? `${tag}.${firstClass}` : tag;
}
