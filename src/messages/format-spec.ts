/** fmt's `[[fill]align][sign][#][0][width][.precision][type]`. */
export interface FormatSpec {
  readonly fill: string;
  readonly align: "<" | ">" | "^" | undefined;
  readonly sign: string;
  readonly alternate: boolean;
  readonly zero: boolean;
  readonly width: Amount | undefined;
  readonly precision: Amount | undefined;
  readonly type: string;
}

/** A number, or the place to read it from: an argument's index or a field's name. */
export type Amount = number | { readonly from: number | string };

const AMOUNT = String.raw`\d+|\{[\w$]*\}`;
const GRAMMAR = new RegExp(
  String.raw`^(?:([^{}])?([<>^]))?([-+ ])?(#)?(0)?(${AMOUNT})?(?:\.(${AMOUNT}))?L?([aAbBcdeEfFgGosxX?])?$`,
  "u",
);

/** Reads a spec, or returns `undefined` if it is none. `refer` resolves the text inside a nested `{}`. */
export function parseFormatSpec(text: string, refer: (id: string) => number | string): FormatSpec | undefined {
  const match = GRAMMAR.exec(text);
  if (!match) return undefined;
  const [, fill = " ", align, sign = "", alternate, zero, width, precision, type = ""] = match;
  const amount = (given: string | undefined): Amount | undefined =>
    given === undefined ? undefined : given.startsWith("{") ? { from: refer(given.slice(1, -1)) } : Number(given);
  return {
    fill,
    align: align as FormatSpec["align"],
    sign: sign === "-" ? "" : sign,
    alternate: alternate !== undefined,
    zero: zero !== undefined,
    width: amount(width),
    precision: amount(precision),
    type,
  };
}
