import { MAX_DEPTH, MAX_EVENT_SIZE } from "../../src/capture/capture-settings.js";
import { type DraftFields, setField } from "../../src/events/fields.js";
import type { Fields, Value } from "../../src/events/log-event.js";
import { requirePlain } from "../../src/formats/write-json.js";
import { NOWHERE, PathStep } from "./secret-paths.js";

export interface Secrets {
  /** Absent if no key is secret. */
  readonly isSecretKey: ((key: string) => boolean) | undefined;
  /** Absent if no text is. */
  readonly scrub: ((text: string) => string) | undefined;
  readonly mask: (value: Value) => Value;
}

/** Hides the secrets in plain data, copying only what it changes. Anything that is not plain data throws. */
export class Redactor {
  private visited = 0;

  constructor(private readonly secrets: Secrets) {}

  value(value: Value, steps: readonly PathStep[], depth = 0, parentKey = ""): Value {
    const { isSecretKey, scrub } = this.secrets;
    if (typeof value === "string") return scrub ? scrub(value) : value;
    if (typeof value !== "object" || value === null || !(isSecretKey || scrub || steps.length > 0)) return value;
    if (depth > MAX_DEPTH || ++this.visited > MAX_EVENT_SIZE / 8) throw new RangeError("not captured");
    if (Array.isArray(value)) return this.items(value, steps, depth + 1, parentKey);
    const only = !isSecretKey && !scrub && steps.length === 1 ? steps[0]!.onlyKey : undefined;
    return only === undefined
      ? this.entries(requirePlain(value), steps, depth + 1)
      : this.entry(requirePlain(value), only, steps[0]!, depth + 1);
  }

  /** Where just one key can lead to a secret, the others need no look. */
  private entry(fields: Fields, key: string, step: PathStep, depth: number): Fields {
    const value = fields[key];
    if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, key)) return fields;
    const next = step.next.get(key)!;
    const hidden = next.secret ? this.secrets.mask(value) : this.value(value, next.entered(), depth, key);
    if (Object.is(hidden, value)) return fields;
    const copy = { ...fields };
    setField(copy, key, hidden);
    return copy;
  }

  private entries(fields: Fields, steps: readonly PathStep[], depth: number): Fields {
    const { isSecretKey, scrub } = this.secrets;
    let copy: DraftFields | undefined;
    for (const key in fields) {
      if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
      const value = fields[key];
      // A list of headers or variables often has them as `{ name, value }`.
      const label = key === "value" ? (fields.name ?? fields.key) : undefined;
      const secret =
        isSecretKey !== undefined && (isSecretKey(key) || (typeof label === "string" && isSecretKey(label)));
      const hidden = this.member(value, key, secret, steps, depth);
      const name = scrub && key.length > 12 ? scrub(key) : key;
      if (Object.is(hidden, value) && name === key) continue;
      copy ??= { ...fields };
      if (name !== key) delete copy[key];
      setField(copy, name, hidden);
    }
    return copy ?? fields;
  }

  private items(
    items: readonly Value[],
    steps: readonly PathStep[],
    depth: number,
    parentKey: string,
  ): readonly Value[] {
    // A Map's pair, Node's `rawHeaders` and a command line hold keys as items.
    const keyed = parentKey === "rawHeaders" || (items.length === 2 && /^\d+$/.test(parentKey));
    let copy: Value[] | undefined;
    items.forEach((item, index) => {
      const key = items[index - 1];
      const secret =
        typeof key === "string" &&
        ((keyed && index % 2 === 1) || /^--[\w-]+$/.test(key)) &&
        this.secrets.isSecretKey?.(key) === true;
      const hidden = this.member(item, String(index), secret, steps, depth);
      if (!Object.is(hidden, item)) (copy ??= [...items])[index] = hidden;
    });
    return copy ?? items;
  }

  private member(value: Value, key: string, secret: boolean, outer: readonly PathStep[], depth: number): Value {
    const steps = outer.length > 0 ? PathStep.follow(outer, key) : NOWHERE;
    if (value === undefined) return value;
    if (
      !secret &&
      (typeof value === "number" || typeof value === "bigint") &&
      value > 1e12 &&
      /card|^pan$|^cc/i.test(key)
    ) {
      secret = this.secrets.scrub !== undefined && this.secrets.scrub(String(value)) !== String(value);
    }
    return secret || steps.some((step) => step.secret)
      ? this.secrets.mask(value)
      : this.value(value, steps, depth, key);
  }
}
