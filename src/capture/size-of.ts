import { ownCopy } from "../events/own-copy.js";
import { MAX_DEPTH } from "./capture-settings.js";
import { isPlain } from "./kinds.js";

/** What an object, or a value's place in one, is taken to cost beside any text. */
const OBJECT_SIZE = 32;
const SLOT_SIZE = 16;

/** `backpressure` takes any value, which may lead to half the heap. No event has this many parts. */
const MAX_PARTS = 2 ** 21;

/** A small value is walked without noting where the walk has been. */
const UNNOTED_OBJECTS = 32;

/** V8 hashes a longer text by its length alone, so copying many of those would take quadratic time. */
const LONGEST_COPIED = 16_383;

const WIDE = /[^\0-\xff]/;

interface Walk {
  size: number;
  parts: number;
  objects: number;
  seen: Set<object> | undefined;
}

/** About how many bytes a value keeps alive. It looks into arrays and plain objects, which is all that events are. */
export function sizeOf(item: unknown): number {
  const walk: Walk = { size: 0, parts: 0, objects: 0, seen: undefined };
  try {
    visit(item, walk, 0);
  } catch {
    // A getter threw. What has been seen so far will do.
  }
  return walk.size + walk.parts * SLOT_SIZE + walk.objects * OBJECT_SIZE;
}

/** The same for a text that is no slice of a longer one. */
export function sizeOfText(text: string): number {
  return SLOT_SIZE + text.length * (text.length > 64 && WIDE.test(text) ? 2 : 1);
}

function visit(value: unknown, walk: Walk, depth: number): void {
  walk.parts++;
  if (typeof value === "string") {
    // A slice keeps its whole source alive. Once a copy has been made, the engine points the slice to that instead.
    if (value.length <= LONGEST_COPIED) ownCopy(value);
    walk.size += sizeOfText(value) - SLOT_SIZE;
  } else if (typeof value === "object" && value !== null) {
    visitObject(value as Record<string, unknown>, walk, depth + 1);
  }
}

function visitObject(value: Record<string, unknown>, walk: Walk, depth: number): void {
  if (depth > MAX_DEPTH || walk.parts > MAX_PARTS || walk.seen?.has(value)) return;
  if (++walk.objects > UNNOTED_OBJECTS) (walk.seen ??= new Set()).add(value);
  if (Array.isArray(value)) for (let at = 0; at < value.length && at < MAX_PARTS; at++) visit(value[at], walk, depth);
  else if (isPlain(value)) for (const key in value) visit(value[key], walk, depth);
  else if (ArrayBuffer.isView(value)) walk.size += value.byteLength;
}
