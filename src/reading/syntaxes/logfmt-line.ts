import { type DraftFields, isFields, setField } from "../../events/fields.js";
import type { Value } from "../../events/log-event.js";
import type { Conventions, Found } from "../found.js";
import { readRecord } from "../read-record.js";
import { splitPairs, valueOf } from "./pairs.js";

const MAX_NESTING = 32;

/** Keys whose value is text, whatever it looks like. */
const TEXT_KEY = /^(?:msg|logger|err\.(?:cause\.)*message)$/;

/** A line of `key=value` pairs that has a time or a level. A key with no value is true. */
export function logfmtLine(line: string, conventions: Conventions): Found | undefined {
  if (!/^[^\s"=]{1,256}=/.test(line)) return undefined;
  const { before, pairs } = splitPairs(line, true);
  if (before !== "" || pairs.length < 2) return undefined;
  const record: DraftFields = {};
  for (const [name, value] of pairs) put(record, name, TEXT_KEY.test(name) ? String(value) : unquoted(value));
  const event = readRecord(record, conventions);
  return event.time === undefined && event.level === undefined ? undefined : event;
}

/** Our logfmt has an array or an empty object as JSON in quotes. */
const unquoted = (value: Value): Value =>
  typeof value === "string" && /^(\[.*\]|\{\})$/s.test(value) ? valueOf(value) : value;

/** A dotted key stands for an object, unless a plain value is in its way. */
function put(record: DraftFields, name: string, value: Value): void {
  const steps = name.split(".");
  const inner = steps.length <= MAX_NESTING && !steps.includes("") ? objectAt(record, steps.slice(0, -1)) : undefined;
  const holder = inner ?? record;
  let key = inner ? steps.at(-1)! : name;
  // Of a key that occurs twice, the envelope's comes first.
  while (Object.hasOwn(holder, key) && key.length < 300) key = `_${key}`;
  setField(holder, key, value);
}

function objectAt(record: DraftFields, steps: readonly string[]): DraftFields | undefined {
  let holder = record;
  for (const key of steps) {
    if (!Object.hasOwn(holder, key)) setField(holder, key, {});
    if (!isFields(holder[key])) return undefined;
    holder = holder[key] as DraftFields;
  }
  return holder;
}
