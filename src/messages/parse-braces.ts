import { parseFormatSpec } from "./format-spec.js";
import type { Placeholder, Template } from "./template.js";

const TOKEN = /\{\{|\}\}|\{(\d+|[\p{L}_$][\p{L}\p{N}_$.-]*|)(?::((?:[^{}]|\{[\w$]*\})*))?\}|[{}]/gu;

/** Splits a message into text and placeholders by turns, or returns `undefined` if it has a stray brace. */
export function parseBraces(text: string): Template | undefined {
  const parts: (string | Placeholder)[] = [];
  const indexes = new Set<number>();
  let automatic = 0;
  const refer = (id: string): number | string => {
    const from = id === "" ? automatic++ : /^\d+$/.test(id) ? Number(id) : id;
    if (typeof from === "number") indexes.add(from);
    return from;
  };

  let literal = "";
  let at = 0;
  for (const { 0: source, 1: id, 2: specText, index } of text.matchAll(TOKEN)) {
    literal += text.slice(at, index);
    at = index + source.length;
    if (id === undefined) {
      if (source.length === 1) return undefined;
      literal += source[0];
      continue;
    }
    const from = refer(id);
    const spec = specText ? parseFormatSpec(specText, refer) : undefined;
    // `{:oops}` is a placeholder with a bad spec, but `{retries: 3, wait: 5}` is somebody's text.
    if (specText && !spec && id !== "" && (typeof from === "string" || /[\s"',]/.test(specText))) return undefined;
    parts.push(literal, { source, from, spec, conversion: undefined });
    literal = "";
  }
  parts.push(literal + text.slice(at));
  return { parts, indexes: [...indexes].sort((a, b) => a - b) };
}
