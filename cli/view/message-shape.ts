import { escapeRegExp } from "../../src/runtime/escape-reg-exp.js";
import { searchFor } from "./search.js";

const LONGEST = 200;
const WORD = /[\w.:-]+/g;

/** Stands for a word that varies, and for the rest of a long message. */
const GAP = "…";

/** What messages have in common that differ only in their numbers and ids: "order … took …". */
export function messageShape(message: string): string {
  const line = /^.*/.exec(message.slice(0, LONGEST))![0];
  const shape = line.replace(WORD, (word) => (/\d/.test(word) ? GAP : word));
  return line === message ? shape : `${shape}${GAP}${GAP}`;
}

/** The expression that finds the messages of a shape. */
export function searchForShape(shape: string): string | undefined {
  if (!shape.includes(GAP)) return searchFor("msg", shape);
  const isCut = shape.endsWith(GAP + GAP);
  const pieces = (isCut ? shape.slice(0, -2) : shape).split(GAP).map(escapeRegExp);
  return `msg~"^${pieces.join(String.raw`(\S*\d\S*|${GAP})`).replaceAll('"', '\\"')}${isCut ? "" : "$"}"`;
}
