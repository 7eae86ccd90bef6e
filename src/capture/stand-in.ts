import { builtin } from "../runtime/builtin.js";
import { className, hasToJson, INSPECT, isPlain } from "./kinds.js";
import { isDomNode, summarize } from "./summarize.js";

const BOXES = new Set(["Number", "String", "Boolean", "BigInt", "Symbol"]);

/** What the kinds of Event keep behind getters. */
const EVENT_PARTS = "type data detail message error code reason wasClean filename lineno colno origin".split(" ");

/** What to log in place of an instance, or the instance itself if its own properties say it best. */
export function standIn(value: object, tag: string): unknown {
  if (tag === "Date") return Number.isNaN((value as Date).getTime()) ? "Invalid Date" : (value as Date).toISOString();
  if (BOXES.has(tag)) return value.valueOf();
  if (tag === "Headers" || tag === "FormData") return grouped(value as Iterable<[string, unknown]>);
  const summary = summarize(value, tag);
  if (summary !== undefined) return summary;
  if (hasToJson(value)) return value.toJSON();
  if (!isPlain(value) && !Array.isArray(value) && hasOwnToString(value)) return value.toString();
  if (isEvent(value)) return partsOfEvent(value as Event);
  // React wraps the page's event in one that also has the component.
  if ("nativeEvent" in value && "isDefaultPrevented" in value) return value.nativeEvent;
  if (tag === "AbortSignal") return partsOf(value, ["aborted", "reason"]);
  if (typeof Reflect.get(value, INSPECT) === "function") return inspected(value);
  // Its getters are not called: what is private may be so for a reason.
  for (const key in value) if (Object.hasOwn(value, key)) return value;
  return className(value) === "Object" ? value : `[${className(value)}]`;
}

/** A name that repeats has an array. */
function grouped(entries: Iterable<[string, unknown]>): object {
  const groups = new Map<string, unknown[]>();
  for (const [name, value] of entries) (groups.get(name) ?? groups.set(name, []).get(name)!).push(value);
  return Object.fromEntries([...groups].map(([name, values]) => [name, values.length > 1 ? values : values[0]]));
}

/** Libraries such as ws have Events of their own. */
function isEvent(value: object): boolean {
  return (
    (typeof Event === "function" && value instanceof Event) ||
    (className(value).endsWith("Event") && "type" in value && !Object.hasOwn(value, "type"))
  );
}

/** What is typed into a password field is in its events' `data` and `code`. */
function partsOfEvent(event: Event): object {
  const { target } = event;
  if (!isDomNode(target)) return partsOf(event, EVENT_PARTS);
  return partsOf(
    event,
    (target as HTMLInputElement).type === "password" ? ["type", "target"] : [...EVENT_PARTS, "target"],
  );
}

function partsOf(value: object, keys: readonly string[]): object {
  const parts = [...keys, ...Object.keys(value)].map((key) => [key, Reflect.get(value, key)]);
  return Object.fromEntries(parts.filter(([key, part]) => key !== "isTrusted" && (part ?? "") !== ""));
}

function inspected(value: object): unknown {
  const inspect = builtin("util")?.inspect ?? String;
  const options = { depth: 2, breakLength: Infinity, colors: false, stylize: (text: string) => text };
  return Reflect.get(value, INSPECT).call(value, options.depth, options, inspect);
}

/** Whether `toString` comes from somewhere below `Object.prototype`, of whichever realm. */
function hasOwnToString(value: object): boolean {
  if (typeof value.toString !== "function") return false;
  let owner = value;
  while (!Object.hasOwn(owner, "toString")) owner = Object.getPrototypeOf(owner);
  return Object.getPrototypeOf(owner) !== null;
}
