import { type DraftFields, isFields, setField } from "../events/fields.js";
import type { LoggedError, Value } from "../events/log-event.js";
import { valueText } from "../events/value-text.js";
import type { CaptureSettings } from "./capture-settings.js";
import { cutString } from "./cut-string.js";
import { isError, isPlain, speaksForItself, tagOf } from "./kinds.js";
import { CIRCULAR, CUT_KEY, cutMarker, thrownMarker } from "./markers.js";
import { hiddenErrorsOf, partsOfError, read } from "./read.js";
import { standIn } from "./stand-in.js";

/** What any value is taken to cost beside its text, in bytes. */
const VALUE_SIZE = 8;

/** A string up to this long is charged by its length, which spares it a pass to count bytes. */
const UNMEASURED_LENGTH = 2048;

/** What a top-level string may keep when the event is full, so that one huge field does not silence its neighbours. */
const LEAST_STRING_SIZE = 256;

/** How often in a row a value may be replaced, as by a `toJSON` whose result has a `toJSON`. */
const MAX_REPLACEMENTS = 16;

/** The chain of objects that a value lies inside. */
interface Path {
  readonly holder: object;
  readonly outer: Path | undefined;
  readonly depth: number;
}

/** Copies the values of one event into plain data, within the limits. It never throws, and never writes to its input. */
export class Capture {
  private widths: Map<object, number> | undefined = undefined;

  /** `size` is the bytes of the event that are already taken. */
  constructor(
    private readonly settings: CaptureSettings,
    public size = 0,
  ) {}

  value(value: unknown, path?: Path): Value {
    this.size += VALUE_SIZE;
    if (typeof value === "string") return this.text(value);
    if (typeof value === "number" || typeof value === "boolean" || value === null || value === undefined) return value;
    try {
      if (typeof value === "object") return this.object(value, path);
      if (typeof value === "function") return this.text(`[Function ${String(value.name || "anonymous")}]`);
      return typeof value === "bigint" ? value : this.text(String(value));
    } catch (thrown) {
      return this.text(thrownMarker(thrown));
    }
  }

  property(source: object, key: string): Value {
    return this.value(read(source, key));
  }

  text(text: string): string {
    if (!this.isSurelyShort(text)) return this.measured(text);
    this.size += text.length;
    return text;
  }

  /** Whether a text is kept whole, with no need to count its bytes. */
  isSurelyShort({ length }: string): boolean {
    const { stringSize, eventSize } = this.settings;
    return length <= UNMEASURED_LENGTH && length * 3 <= stringSize && this.size + length * 3 <= eventSize;
  }

  /** Copies an object's own entries over `target`, as the top level of an event's fields. */
  fields(target: DraftFields, source: object): DraftFields {
    try {
      return this.entries(target, source, { holder: source, outer: undefined, depth: 0 });
    } catch (thrown) {
      target[CUT_KEY] = thrownMarker(thrown);
      return target;
    }
  }

  /** An event's own error. It has a name and a message, whatever a serializer made of it. */
  error(error: Error): LoggedError {
    const value = this.value(error);
    if (isFields(value) && typeof value.name === "string" && typeof value.message === "string") {
      return value as LoggedError;
    }
    const { name, message } = partsOfError(error);
    const headline = { name: this.errorText(name ?? "Error"), message: this.errorText(message ?? "") };
    return { ...headline, ...(isFields(value) ? value : { value }), ...headline };
  }

  private object(value: object, outer: Path | undefined, replaced = false): Value {
    if (!replaced) for (let path = outer; path; path = path.outer) if (path.holder === value) return CIRCULAR;
    const path: Path = { holder: value, outer, depth: outer ? outer.depth + 1 : 1 };

    const plain = isPlain(value);
    if (!plain && !replaced) {
      const serializer = this.settings.serializers.find(([type]) => value instanceof type);
      if (serializer) return this.replacement(serializer[1](value as never), path);
    }
    const speaks = !replaced && speaksForItself(value);
    if (plain && !speaks) return this.entries({}, value, path);
    if (Array.isArray(value) && !speaks) return this.items(value, value.length, path);
    if (isError(value)) return this.errorFields(value, path);

    const tag = tagOf(value);
    if (tag === "Set" && !speaks) return this.items(value as Set<unknown>, (value as Set<unknown>).size, path);
    if (tag === "Map" && !speaks) return this.map(value as Map<unknown, unknown>, path);
    const stand = replaced ? value : standIn(value, tag);
    return stand === value ? this.entries({}, value, path) : this.replacement(stand, path);
  }

  /** Captures what stands in for `path.holder`, at the holder's own depth. */
  private replacement(value: unknown, path: Path): Value {
    if (value === path.holder) return this.object(path.holder, path.outer, true);
    // A replacement adds no depth, so an endless run of them has a limit of its own.
    let run = 0;
    for (let outer = path.outer; outer?.depth === path.depth - 1; outer = outer.outer) run++;
    return run > MAX_REPLACEMENTS ? this.cut(1) : this.value(value, { ...path, depth: path.depth - 1 });
  }

  private measured(text: string): string {
    const { stringSize, eventSize } = this.settings;
    const [kept, bytes] = cutString(text, Math.min(stringSize, Math.max(eventSize - this.size, LEAST_STRING_SIZE)));
    this.size += bytes;
    return kept;
  }

  private cut(entries: number): string {
    const marker = cutMarker(entries, "entries");
    this.size += VALUE_SIZE + marker.length;
    return marker;
  }

  /** Whether a container at this place may take one more than `count` entries. */
  private hasRoom(count: number, { depth }: Path): boolean {
    const { settings } = this;
    return count < settings.entries && depth <= settings.depth && (this.size < settings.eventSize || depth === 0);
  }

  private entries(target: DraftFields, source: object, path: Path, taken?: DraftFields): DraftFields {
    let count = 0;
    let missing = 0;
    if (!taken && !this.hasRoom(0, path)) return this.withoutEntries(target, source);
    for (const key in source) {
      if (!Object.prototype.hasOwnProperty.call(source, key) || (taken && Object.hasOwn(taken, key))) continue;
      if (!this.hasRoom(count++, path)) {
        missing++;
        continue;
      }
      let value: unknown;
      try {
        value = (source as Record<string, unknown>)[key];
      } catch (thrown) {
        value = thrownMarker(thrown);
      }
      // Most values are short strings and numbers, which need no call.
      if (typeof value === "number" || typeof value === "boolean") this.size += VALUE_SIZE;
      else if (typeof value === "string" && this.isSurelyShort(value)) this.size += VALUE_SIZE + value.length;
      else value = this.value(value, path);
      setField(target, this.key(key), value as Value);
    }
    if (missing > 0) target[CUT_KEY] = this.cut(missing);
    return target;
  }

  /** A wide object may be met again and again past the limits, so its keys are counted once. */
  private withoutEntries(target: DraftFields, source: object): DraftFields {
    const widths = (this.widths ??= new Map());
    if (!widths.has(source)) widths.set(source, source instanceof Map ? source.size : Object.keys(source).length);
    if (widths.get(source)! > 0) target[CUT_KEY] = this.cut(widths.get(source)!);
    return target;
  }

  private key(key: string): string {
    if (key.length > LEAST_STRING_SIZE) return this.text(key);
    this.size += key.length;
    return key;
  }

  private items(source: Iterable<unknown>, length: number, path: Path): Value[] {
    const items: Value[] = [];
    if (Array.isArray(source)) {
      while (items.length < length && this.hasRoom(items.length, path)) {
        items.push(this.value(read(source, items.length), path));
      }
    } else {
      for (const item of source) {
        if (!this.hasRoom(items.length, path)) break;
        items.push(this.value(item, path));
      }
    }
    if (items.length < length) items.push(this.cut(length - items.length));
    return items;
  }

  private map(source: Map<unknown, unknown>, path: Path): Value {
    if (!this.hasRoom(0, path) && source instanceof Map) return this.withoutEntries({}, source);
    const kept: Record<string, unknown> = Object.create(null);
    let count = 0;
    for (const [key, value] of source) {
      if (typeof key !== "string") return this.items(source, source.size, path);
      if (count++ === this.settings.entries) break;
      kept[key] = value;
    }
    const fields = this.entries({}, kept, path);
    const missing = source.size - Object.keys(fields).filter((key) => key !== CUT_KEY).length;
    if (missing > 0 && (count > this.settings.entries || CUT_KEY in fields)) fields[CUT_KEY] = this.cut(missing);
    return fields;
  }

  private errorText(value: unknown): string {
    if (typeof value === "string") return this.text(value);
    return this.text(valueText(new Capture({ ...this.settings, depth: 1 }).value(isError(value) ? "[Error]" : value)));
  }

  private errorFields(error: Error, path: Path): Value {
    const { name, message, stack, code, cause, errors } = partsOfError(error);
    const fields: DraftFields = { name: this.errorText(name ?? "Error"), message: this.errorText(message ?? "") };
    if (typeof stack === "string") fields.stack = this.text(stack);
    // These are seldom enumerable, and they come first so that a huge property cannot crowd them out.
    if (code !== undefined) fields.code = this.inside(code, path);
    if (cause !== undefined) fields.cause = this.inside(cause, path);
    if (errors !== undefined) fields.errors = this.inside(errors, path);
    this.entries(fields, error, path, fields);
    for (const [key, hidden] of hiddenErrorsOf(error, fields)) setField(fields, key, this.inside(hidden, path));
    return fields;
  }

  private inside(value: unknown, path: Path): Value {
    return typeof value !== "object" || this.hasRoom(0, path) ? this.value(value, path) : this.cut(1);
  }
}
