import type { Detector, Found, Surroundings } from "./detectors/detector.js";
import { signScan } from "./sign-scan.js";

/** Where secrets lie in a text. They may overlap. */
export type Spans = [from: number, to: number][];

/** How often a text is decoded and searched again. */
const MAX_DECODINGS = 2;

/** Makes one search of some detectors. A text that holds no sign of any is looked at once. */
export function textSearch(
  detectors: readonly Detector[],
  patterns: readonly RegExp[],
  keys: Omit<Surroundings, "search">,
): ((text: string) => Spans | undefined) | undefined {
  if (detectors.length + patterns.length === 0) return undefined;
  const scan = signScan(detectors.map(({ signs }) => signs));
  const own = patterns.map(({ source, flags }) => new RegExp(source, `${flags.replace(/[gy]/g, "")}g`));
  let depth = 0;

  /** A bit for each detector that has to look at a text. */
  function suspectsOf(text: string): number {
    let suspects = detectors.length > 0 ? scan(text) : 0;
    for (let rest = suspects; rest !== 0; rest &= rest - 1) {
      const bit = rest & -rest;
      if (detectors[31 - Math.clz32(bit)]!.hint?.test(text) === false) suspects ^= bit;
    }
    return suspects;
  }

  function search(text: string, found: Found, suspects = suspectsOf(text)): void {
    if (depth > MAX_DECODINGS) return;
    depth++;
    try {
      for (let at = 0; suspects >> at !== 0; at++)
        if ((suspects >> at) & 1) detectors[at]!.find(text, found, surroundings);
    } finally {
      depth--;
    }
  }
  const surroundings = { ...keys, search };

  function spansIn(text: string, suspects: number): Spans | undefined {
    const spans: Spans = [];
    const found: Found = (from, to) => void (to > from && spans.push([from, to]));
    search(text, found, suspects);
    for (const pattern of own)
      for (const { 0: secret, index } of text.matchAll(pattern)) found(index, index + secret.length);
    return spans.length > 0 ? spans : undefined;
  }

  return (text) => {
    const suspects = suspectsOf(text);
    return suspects === 0 && own.length === 0 ? undefined : spansIn(text, suspects);
  };
}

/** The same stretches of text, in order and with no overlap. */
export function merged(spans: Spans): Spans {
  if (spans.length < 2) return spans;
  const result: Spans = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = result.at(-1);
    if (last && from < last[1]) last[1] = Math.max(last[1], to);
    else result.push([from, to]);
  }
  return result;
}
