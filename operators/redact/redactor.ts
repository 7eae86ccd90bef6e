import { MAX_DEPTH, MAX_EVENT_SIZE } from "../../src/capture/capture-settings.js";
import { assignFields, type DraftFields, setField } from "../../src/events/fields.js";
import type { Fields, Value } from "../../src/events/log-event.js";
import { valueText } from "../../src/events/value-text.js";
import { requirePlain } from "../../src/formats/write-json.js";
import { isCard } from "./detectors/cards.js";
import { forEachSecretIn, isHarmless } from "./harmless-values.js";
import { KnownSecrets } from "./known-secrets.js";
import { followsLabel, isLabelled } from "./labels.js";
import type { KeyKind, Rules } from "./rules.js";
import { NOWHERE, PathStep } from "./secret-paths.js";
import { merged, type Spans } from "./text-search.js";

/**
 * Goes through one event's values twice. The first pass changes nothing, and learns the secrets. If there are any, the
 * second masks them wherever they occur, copying only what it changes. Anything that is not plain data throws.
 */
export class Redactor {
  /** Absent until a secret has been found. */
  known: KnownSecrets | undefined = undefined;
  private masking = false;
  private tellsPath = false;
  private visited = 0;
  private found: Map<string, Spans> | undefined = undefined;
  private readonly path: string[] = [];
  /** The masks that have been put in, which are no secrets when a message is rendered from them. */
  private masks: Set<string> | undefined = undefined;

  constructor(private readonly rules: Rules) {}

  beginMasking(): void {
    this.masking = true;
    this.tellsPath = typeof this.rules.given !== "string";
    this.known ??= new KnownSecrets();
    this.visited = 0;
  }

  /** Goes through a part of the event. `name` starts the paths that a mask is told, and `secret` masks it whole. */
  part(name: readonly string[], value: Value, steps: readonly PathStep[], secret = false): Value {
    if (this.tellsPath) this.path.splice(0, Infinity, ...name);
    return secret ? this.hide(value) : this.value(value, steps, 0, "");
  }

  /** Masks a text that the first pass may not have seen. */
  freshText(name: readonly string[], text: string): string {
    if (this.tellsPath) this.path.splice(0, Infinity, ...name);
    return this.text(text, this.rules.search?.(text));
  }

  /** `defaultKey` is given for a value that is masked only because its key is on the default list. */
  private hide(value: Value, defaultKey?: string): Value {
    if (!this.masking) {
      const known = (this.known ??= new KnownSecrets());
      forEachSecretIn(this.checked(value), defaultKey, this.rules.isSecretKey, (secret) => known.learn(secret));
      return value;
    }
    const mask = this.rules.mask(value, this.path);
    if (this.tellsPath) (this.masks ??= new Set()).add(valueText(mask));
    return mask;
  }

  /** A secret is learnt by walking it, so it has to be plain too. */
  private checked(value: Value, depth = 0): Value {
    if (typeof value !== "object" || value === null) return value;
    this.enter(depth);
    for (const inner of Object.values(Array.isArray(value) ? value : requirePlain(value)))
      this.checked(inner, depth + 1);
    return value;
  }

  private enter(depth: number): void {
    if (depth > MAX_DEPTH + 2 || ++this.visited > MAX_EVENT_SIZE / 8) throw new RangeError("not captured");
  }

  private value(value: Value, steps: readonly PathStep[], depth: number, parentKey: string): Value {
    if (typeof value === "string") return this.text(value, this.search(value));
    if (typeof value !== "object" || value === null)
      return this.masking && this.known!.hasNumber(value) ? this.hide(value) : value;
    if (this.rules.pathsOnly && steps.length === 0 && (!this.masking || this.known!.isEmpty)) return value;
    this.enter(depth);
    return Array.isArray(value)
      ? this.items(value, steps, depth + 1, parentKey)
      : this.entries(requirePlain(value), steps, depth + 1);
  }

  /** The second pass remembers what the first found. */
  private search(text: string): Spans | undefined {
    if (this.masking) return this.found?.get(text);
    const spans = this.rules.search?.(text);
    if (spans) (this.found ??= new Map()).set(text, spans);
    return spans;
  }

  private text(text: string, found: Spans | undefined): string {
    if (!found && !(this.masking && this.known!.mayBeIn(text))) return text;
    const spans = found?.filter(([from, to]) => !this.isMask(text.slice(from, to))) ?? [];
    if (!this.masking) return (spans.forEach(([from, to]) => this.hide(text.slice(from, to))), text);
    let [result, copied] = ["", 0];
    for (const [from, to] of merged(spans.concat(this.known!.spansIn(text)))) {
      result += text.slice(copied, from) + valueText(this.hide(text.slice(from, to)));
      copied = to;
    }
    return copied === 0 ? text : result + text.slice(copied);
  }

  private isMask(text: string): boolean {
    return text === this.rules.given || this.masks?.has(text) === true;
  }

  private entries(fields: Fields, steps: readonly PathStep[], depth: number): Fields {
    let copy: DraftFields | undefined;
    let labelled: boolean | undefined;
    let doubles = 1;
    for (const key in fields) {
      if (!Object.prototype.hasOwnProperty.call(fields, key)) continue;
      const value = fields[key];
      const kind = this.rules.kindOf(key);
      const secret =
        (kind.secret && this.isSecretByKey(fields, key, kind)) ||
        (kind.labelled && (labelled ??= isLabelled(fields, this.rules)));
      const hidden = this.member(value, key, secret, steps, depth, kind);
      let name = kind.spans || (this.masking && !kind.isWord) ? this.text(key, kind.spans) : key;
      if (Object.is(hidden, value) && name === key) continue;
      copy ??= assignFields({}, fields);
      if (name !== key) {
        delete copy[key];
        for (const plain = name; Object.hasOwn(copy, name);) name = `${plain} (${++doubles})`;
      }
      setField(copy, name, hidden);
    }
    return copy ?? fields;
  }

  private isSecretByKey(fields: Fields, key: string, { isOwn }: KeyKind): boolean {
    // An error's `name` is its class, whoever else's name is a secret.
    if (isOwn) return key !== "name" || !isErrorData(fields);
    return !isHarmless(key, fields[key]);
  }

  private items(
    items: readonly Value[],
    steps: readonly PathStep[],
    depth: number,
    parentKey: string,
  ): readonly Value[] {
    const { rules } = this;
    const kind = rules.kindOf(parentKey);
    let copy: Value[] | undefined;
    items.forEach((item, index) => {
      const secret = rules.labels && index > 0 && followsLabel(items, index, parentKey, rules);
      const hidden = this.member(item, String(index), secret, steps, depth, kind);
      if (!Object.is(hidden, item)) (copy ??= [...items])[index] = hidden;
    });
    return copy ?? items;
  }

  private member(
    value: Value,
    key: string,
    secret: boolean,
    outer: readonly PathStep[],
    depth: number,
    kind: KeyKind,
  ): Value {
    const { number } = kind;
    if (value === undefined) return value;
    if (!secret && !number && !this.tellsPath && outer.length === 0) return this.value(value, NOWHERE, depth, key);
    const steps = outer.length > 0 ? PathStep.follow(outer, key) : NOWHERE;
    const digits = number && isLongNumber(value);
    const isOnPath = steps.length > 0 && steps.some((step) => step.secret);
    const defaultKey = secret && kind.secret && !kind.isOwn && !isOnPath ? key : undefined;
    secret ||= isOnPath || (digits && number === "card" && this.rules.cards && isCard(String(value), true)) === true;
    if (this.tellsPath) this.path.push(key);
    const isId = digits && number === "id" && typeof value === "string" && this.rules.cards;
    const hidden = secret
      ? this.hide(value, defaultKey)
      : isId
        ? this.text(value, this.rules.searchOwn?.(value))
        : this.value(value, steps, depth, key);
    if (this.tellsPath) this.path.pop();
    return hidden;
  }
}

function isErrorData({ name, message, stack }: Fields): boolean {
  if (typeof name !== "string" || typeof message !== "string") return false;
  return typeof stack === "string" || /^\w*(?:Error|Exception)\w*$/.test(name);
}

function isLongNumber(value: Value): boolean {
  if (typeof value === "object" || (typeof value === "number" && value < 1e12)) return false;
  const text = String(value);
  return text.length >= 13 && text.length <= 19 && /^\d+$/.test(text);
}
