import { hasToJson } from "./kinds.js";
import { summarize } from "./summarize.js";

const BOXES = new Set(["Number", "String", "Boolean", "BigInt", "Symbol"]);

/** What to log in place of an instance, or the instance itself if its own properties say it best. */
export function standIn(value: object, tag: string): unknown {
  if (tag === "Date") return Number.isNaN((value as Date).getTime()) ? "Invalid Date" : (value as Date).toISOString();
  if (BOXES.has(tag)) return value.valueOf();
  if (tag === "Headers") return Object.fromEntries(value as Headers);
  const summary = summarize(value, tag);
  if (summary !== undefined) return summary;
  if (hasToJson(value)) return value.toJSON();
  return hasOwnToString(value) ? value.toString() : value;
}

/** Whether `toString` comes from somewhere below `Object.prototype`, of whichever realm. */
function hasOwnToString(value: object): boolean {
  if (typeof value.toString !== "function") return false;
  let owner = value;
  while (!Object.hasOwn(owner, "toString")) owner = Object.getPrototypeOf(owner);
  return Object.getPrototypeOf(owner) !== null;
}
