import { Capture } from "../capture/capture.js";
import { DEFAULT_CAPTURE } from "../capture/capture-settings.js";
import { jsonText } from "../events/value-text.js";
import { isMatcher, sameValue } from "./same-value.js";

/** What RxJS's TestScheduler records: a notification, or the span of a subscription. */
export type Recorded =
  | { frame: number; notification: { kind: "N" | "E" | "C"; value?: unknown; error?: unknown } }
  | { subscribedFrame: number; unsubscribedFrame: number };

type Mark = [frame: number, symbol: string];

const LONGEST_DRAWN_GAP = 30;

/** How many differing values a failure spells out. */
const MAX_DIFFERENCES = 5;

/** The error of a failed expectation. `names` are the letters of the values that the test has spoken of. */
export function mismatchError(actual: Recorded[], expected: Recorded[], names: [string, unknown][]): Error {
  // Where the two sides agree, both get the expected value. So a `like` that has matched shows as no difference.
  const agreed = actual.map((record, index) => (sameValue(record, expected[index]) ? expected[index]! : record));
  const lines = ["The marbles differ.", ...drawBoth(agreed, expected, names), ...differencesOf(agreed, expected)];
  // Mocha, Jest, Vitest and editors show a diff of these two properties. They are copies, since ending the test adds to the lists.
  return Object.assign(new Error(lines.join("\n")), { actual: [...actual], expected: [...expected], showDiff: true });
}

function drawBoth(actual: Recorded[], expected: Recorded[], names: [string, unknown][]): string[] {
  const legend = new Set<string>();
  const spare = [..."123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"].filter((letter) => !names.some(([name]) => name === letter));
  const drawn = new Map<string, unknown>();
  const isSame = (a: unknown, b: unknown): boolean => a === b || (!isMatcher(b) && sameValue(a, b));
  // The source and the expectation may use one letter for two values. In the drawing, it keeps the first meaning.
  const isFree = (name: string, value: unknown): boolean => !drawn.has(name) || isSame(value, drawn.get(name));
  const nameOf = (value: unknown): string => {
    const own = typeof value === "string" && /^[a-z]$/i.test(value) && isFree(value, value) ? value : undefined;
    let name = names.findLast(([letter, each]) => isSame(value, each) && isFree(letter, value))?.[0] ?? own;
    if (name === undefined) {
      name = spare.shift() ?? "?";
      names.push([name, value]);
      legend.add(`  ${name} = ${textOf(value)}`);
    }
    drawn.set(name, value);
    return name;
  };
  const marksOf = (side: string, records: Recorded[]): Mark[] =>
    records.flatMap((record): Mark[] => {
      if (!("frame" in record))
        return [
          [record.subscribedFrame, "^"],
          [record.unsubscribedFrame, "!"],
        ];
      const { kind, value, error } = record.notification;
      if (kind === "E") legend.add(`  ${side} # = ${error instanceof Error ? String(error) : textOf(error)}`);
      return [[record.frame, kind === "N" ? nameOf(value) : kind === "E" ? "#" : "|"]];
    });
  return [
    `  expected  ${draw(marksOf("expected", expected))}`,
    `  actual    ${draw(marksOf("actual", actual))}`,
    ...legend,
  ];
}

/** Both values, wherever the two sides have different ones at the same time. */
function differencesOf(actual: Recorded[], expected: Recorded[]): string[] {
  const differences = expected.flatMap((wanted, index) => {
    const got = actual[index];
    if (!got || got === wanted || !("frame" in wanted) || !("frame" in got) || got.frame !== wanted.frame) return [];
    if (wanted.notification.kind !== "N" || got.notification.kind !== "N") return [];
    return `  at ${wanted.frame} ms\n    expected  ${textOf(wanted.notification.value)}\n    actual    ${textOf(got.notification.value)}`;
  });
  return differences.slice(0, MAX_DIFFERENCES);
}

function textOf(value: unknown): string {
  return value === undefined ? "undefined" : jsonText(new Capture(DEFAULT_CAPTURE).value(value));
}

function draw(marks: Mark[]): string {
  const frames = new Map<number, string[]>();
  for (const [frame, symbol] of marks.sort(([a], [b]) => a - b)) {
    if (frame !== Infinity) frames.set(frame, [...(frames.get(frame) ?? []), symbol]);
  }
  let diagram = "";
  let now = 0;
  for (const [frame, symbols] of frames) {
    const gap = frame - now;
    // A group takes as many frames as it has characters, which can be more than have passed.
    diagram += gap < 0 ? ` @${frame}ms ` : gap > LONGEST_DRAWN_GAP ? ` ${gap}ms ` : "-".repeat(gap);
    const drawn = symbols.length > 1 ? `(${symbols.join("")})` : symbols[0]!;
    diagram += drawn;
    now = frame + drawn.length;
  }
  return diagram || "-";
}
