// Writes lanes as a test that `marbles` from rxlog/testing runs. All logged text goes through `quoted`.
import { isFields } from "../../src/events/fields.js";
import type { Value } from "../../src/events/log-event.js";
import { byStart, groupBy } from "./arrange-lanes.js";
import type { Logged, Tapped } from "./subscriptions.js";

const MAX_LANES = 100;
const MAX_VALUES = 5000;

const LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** After the letters, values are named by the CJK ideographs, which are letters too and run on for thousands. */
const FIRST_IDEOGRAPH = 0x4e00;

/** What happens in one millisecond, such as `"ab|"`. */
interface Frame {
  readonly time: number;
  readonly symbols: string;
}

/** A lane, and all the lanes that it has caused. */
export function familyOf(root: Tapped, all: readonly Tapped[]): Tapped[] {
  const children = groupBy(all, ({ parent }) => parent);
  const family = new Set([root]);
  for (const { lane } of family) for (const child of children.get(lane) ?? []) family.add(child);
  return [...family].sort(byStart);
}

/** Too much for a test throws a SyntaxError, which the page shows. */
export function marbleTestOf(lanes: readonly Tapped[]): string {
  const steps = lanes.reduce((sum, lane) => sum + lane.steps.length, 0);
  if (lanes.length > MAX_LANES || steps > MAX_VALUES)
    throw new SyntaxError(`A marble test takes at most ${MAX_LANES} lanes and ${MAX_VALUES} values.`);
  const origin = Math.min(...lanes.map(({ start }) => start));
  const blocks = lanes.map((lane, index) =>
    blockOf(lane, Math.round(lane.start - origin), lanes.length > 1 ? `${index + 1}` : ""),
  );
  return [
    ...(blocks.some(({ usesMerge }) => usesMerge) ? ['import { merge } from "rxjs";'] : []),
    'import { marbles } from "rxlog/testing";',
    "",
    "marbles(({ cold, expectObservable }) => {",
    blocks.map(({ lines }) => lines.map((line) => `  ${line}`).join("\n")).join("\n\n"),
    "});",
    "",
  ].join("\n");
}

/** One lane: its values, a cold Observable of them, and what a subscriber from `offset` on is expected to get. */
function blockOf(
  { name, steps, start, end }: Tapped,
  offset: number,
  suffix: string,
): { lines: string[]; usesMerge: boolean } {
  const timeOf = ({ event }: Logged): number =>
    Math.max(0, Math.round(typeof event.fields.ms === "number" ? event.fields.ms : event.time - start));
  const letters = new Map<string, string>();
  const frames: Frame[] = [];
  for (const logged of steps) {
    const { step, event } = logged;
    if (step === "subscribe" || step === "unsubscribe") continue;
    const symbol = step === "next" ? letterFor(literalOf(event.fields.value), letters) : step === "error" ? "#" : "|";
    const last = frames.at(-1);
    if (last && timeOf(logged) <= last.time)
      frames[frames.length - 1] = { time: last.time, symbols: last.symbols + symbol };
    else frames.push({ time: timeOf(logged), symbols: symbol });
  }

  const [values, source] = [`values${suffix}`, `lane${suffix}$`];
  const rest = end?.step === "error" ? `${values}, error${suffix}` : values;
  const lines = [`// ${quoted(name)}`, `const ${values} = {`];
  for (const [literal, letter] of letters) lines.push(`  ${letter}: ${literal},`);
  lines.push("};");
  if (end?.step === "error") lines.push(`const error${suffix} = ${errorOf(end)};`);

  const subscription: Frame[] = [{ time: offset, symbols: "^" }];
  if (end?.step === "unsubscribe") {
    // In a marble test an unsubscribe comes before a value of the same millisecond, so it is put one later.
    const time = offset + Math.max(timeOf(end), (frames.at(-1)?.time ?? -1) + 1);
    if (time === offset) subscription[0] = { time, symbols: "^!" };
    else subscription.push({ time, symbols: "!" });
  }
  const subscribed = diagramOf(subscription) === "^" ? source : `${source}, "${diagramOf(subscription)}"`;

  const layers = layersOf(frames, end?.step === "complete");
  const colds = (shift: number): string => {
    const each = layers.map((layer) => `cold("${diagramOf(layer, shift)}", ${rest})`);
    return each.length === 1 ? each[0]! : `merge(${each.join(", ")})`;
  };
  if (layers.length > 1)
    lines.push(
      "// A group takes a frame for each of its characters, so what follows one closely needs a diagram of its own.",
    );
  lines.push(`const ${source} = ${colds(0)};`);
  const expectation = layers.length > 1 ? `toEqual(${colds(0)})` : `toBe("${diagramOf(layers[0]!, offset)}", ${rest})`;
  lines.push(`expectObservable(${subscribed}).${expectation};`);
  return { lines, usesMerge: layers.length > 1 };
}

function letterFor(literal: string, letters: Map<string, string>): string {
  if (!letters.has(literal))
    letters.set(literal, LETTERS[letters.size] ?? String.fromCodePoint(FIRST_IDEOGRAPH + letters.size));
  return letters.get(literal)!;
}

const drawn = ({ symbols }: Frame): string => (symbols.length > 1 ? `(${symbols})` : symbols);

/** Spreads frames over as few diagrams as keep each at its exact time. If the lane completes, each diagram has to. */
function layersOf(frames: readonly Frame[], completes: boolean): Frame[][] {
  const layers: Frame[][] = [];
  for (const frame of frames) {
    const layer = layers.find((each) => each.at(-1)!.time + drawn(each.at(-1)!).length <= frame.time);
    if (layer) layer.push(frame);
    else layers.push([frame]);
  }
  for (const layer of completes ? layers : []) {
    const { time, symbols } = layer.pop()!;
    layer.push({ time, symbols: symbols.endsWith("|") ? symbols : `${symbols}|` });
  }
  return layers.length > 0 ? layers : [[]];
}

function diagramOf(frames: readonly Frame[], shift = 0): string {
  const parts: string[] = [];
  let now = 0;
  for (const frame of frames) {
    const gap = frame.time + shift - now;
    if (gap > 0) parts.push(`${gap}ms`);
    parts.push(drawn(frame));
    now = frame.time + shift + drawn(frame).length;
  }
  return parts.join(" ") || "-";
}

function errorOf({ event: { error, fields } }: Logged): string {
  if (!error) return "reason" in fields ? literalOf(fields.reason) : '"error"';
  const created = `new Error(${quoted(error.message)})`;
  const isOwn = ([key, value]: [string, Value]): boolean =>
    key !== "message" && key !== "stack" && !(key === "name" && value === "Error");
  const properties = Object.entries(error).filter(isOwn);
  return properties.length === 0 ? created : `Object.assign(${created}, ${literalOf(Object.fromEntries(properties))})`;
}

/** A string literal on one line, with no character that could end a comment or mislead a reader. */
function quoted(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(text).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape);
}

function literalOf(value: Value): string {
  if (typeof value === "string") return quoted(value);
  if (Array.isArray(value)) return `[${value.map(literalOf).join(", ")}]`;
  if (!isFields(value)) return typeof value === "bigint" ? `${value}n` : String(value);
  // As a plain key, `__proto__` would set the prototype.
  const keyOf = (key: string): string =>
    key === "__proto__" ? '["__proto__"]' : /^[a-z_$][\w$]*$/i.test(key) ? key : quoted(key);
  const entries = Object.entries(value).map(([key, inner]) => `${keyOf(key)}: ${literalOf(inner)}`);
  return entries.length > 0 ? `{ ${entries.join(", ")} }` : "{}";
}
