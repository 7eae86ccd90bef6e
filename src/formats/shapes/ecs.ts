import { CIRCULAR, CUT_KEY, isCutMarker } from "../../capture/markers.js";
import { MAX_DEPTH } from "../../capture/capture-settings.js";
import { type DraftFields, isFields, setField } from "../../events/fields.js";
import type { Fields, Value } from "../../events/log-event.js";
import { takeTraceLink } from "../../events/trace-link.js";
import { jsonText, valueText } from "../../events/value-text.js";
import { withParts } from "../all-fields.js";
import { requirePlain } from "../write-json.js";
import { detailsOf, stackText } from "./error-parts.js";
import { type JsonShape, OWN_SHAPE } from "./json-shape.js";

const setOf = (words: string): ReadonlySet<string> => new Set(words.trim().split(/\s+/));

/** ECS has an object under each of these names, so an index refuses anything else there. */
const OBJECTS = /* @__PURE__ */ setOf(`
  agent client cloud container data_stream destination device dll dns ecs email event faas file group host http labels log
  network observer orchestrator organization package process registry related rule server service source span threat tls
  trace transaction url user user_agent vulnerability`);

/** An index keeps these names for itself. */
const METADATA = /* @__PURE__ */ setOf(`
  _id _index _source _version _routing _seq_no _primary_term _type _field_names _ignored _nested_path _doc_count _tier
  _size _data_stream_timestamp _feature _tsid`);

/** The Elastic Common Schema, with dotted keys where Elastic's own loggers have them. */
export const ecs: JsonShape = {
  ...OWN_SHAPE,
  keys: { time: "@timestamp", level: "log.level", logger: "log.logger", message: "message", error: "error" },
  processKeys: ["process.pid", "host.hostname"],
  error(error) {
    const details = detailsOf(error) ?? {};
    const { code } = details;
    // The code of a DOMException is a number, and that of a system error is text.
    const withCode = code === undefined ? details : { ...details, code: valueText(code) };
    return withParts(indexable(withCode, 1), {
      type: error.name,
      message: error.message,
      stack_trace: stackText(error),
    });
  },
  arrange(fields, { site, thread, verbosity }) {
    const link = takeTraceLink(fields);
    return withParts(indexable(fields, 0), {
      "ecs.version": "8.11.0",
      "trace.id": link?.traceId,
      "span.id": link?.spanId,
      "log.origin": site && { file: { name: site.file, line: site.line }, function: site.function },
      "process.thread.id": thread?.id,
      "process.thread.name": thread?.name,
      verbosity,
    });
  },
};

/**
 * Fields that an index takes, and that give no name a type which later documents will not have. The first value under a
 * name fixes its type, so a value that only stands in for another goes under that name with `_text` added.
 */
function indexable(fields: Fields, depth: number): Fields {
  if (depth > MAX_DEPTH) throw new RangeError("not captured");
  let copy: DraftFields | undefined;
  for (const key in requirePlain(fields)) {
    const value = fields[key];
    const isStandIn = key !== CUT_KEY && standsIn(value);
    const kept = isStandIn ? (Array.isArray(value) ? jsonText(value) : String(value)) : indexableValue(value, depth);
    let name = nameFor(isStandIn ? `${key}_text` : key, kept, depth);
    if (name === key && kept === value) continue;
    copy ??= { ...fields };
    if (name !== key) {
      delete copy[key];
      while (Object.hasOwn(copy, name) || METADATA.has(name)) name = `_${name}`;
    }
    setField(copy, name, kept);
  }
  return copy ?? fields;
}

function indexableValue(value: Value, depth: number): Value {
  if (typeof value !== "object" || value === null) return value;
  if (!Array.isArray(value)) return indexable(value as Fields, depth + 1);
  if (depth > MAX_DEPTH) throw new RangeError("not captured");
  const items = value.map((item: Value) => indexableValue(item, depth + 1));
  return items.every((item, index) => item === value[index]) ? value : items;
}

/** Whether a value would be written as text where a number or an object belongs, or is a list with such an item. */
function standsIn(value: Value): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  if (typeof value === "string") return value === CIRCULAR || isCutMarker(value);
  if (!Array.isArray(value)) return false;
  const items: Value[] = value.flat(MAX_DEPTH);
  return items.some(standsIn) && !items.every((item) => typeof item === "string");
}

const BLANK_STEP = /(?<=^|\.)\s*(?=\.|$)/g;

function nameFor(key: string, value: Value, depth: number): string {
  if (depth > 0 || value === undefined) return key;
  // An index reads a dot as a step into an object, and each step needs a name.
  const name = key.includes(".") || key.trim() === "" ? key.replace(BLANK_STEP, "_") : key;
  return isTakenInIndex(name, value) ? `_${name}` : name;
}

/** Whether an index would refuse a value under a name, so that the shape puts `_` before it. */
export function isTakenInIndex(name: string, value: Value): boolean {
  return METADATA.has(name.split(".", 1)[0]!) || (OBJECTS.has(name) && value !== null && !isFields(value));
}
