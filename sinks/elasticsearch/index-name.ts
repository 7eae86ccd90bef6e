import { accepting } from "../../src/options/rule.js";
import { wellFormed } from "../shipping/encoding.js";

const LONGEST = 255;

/** The nearest name that an index may have. One that starts with a dot would be the server's own. */
export function tidyIndex(text: string): string {
  const name = wellFormed(text)
    .toLowerCase()
    .replace(/[\\/*?"<>|,#:\s\p{Cc}]/gu, "_")
    .replace(/^[-_+.]+/, "");
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(LONGEST));
  return name.slice(0, read) || "unnamed";
}

/** Date math, such as `<logs-{now/d}>`, is the server's to check. */
export const anIndex = accepting<string>(
  'a name in lower case, without a space or any of \\ / * ? " < > | , # :',
  (value) => typeof value === "string" && (tidyIndex(value) === value.replace(/^\./, "") || /^<\S+>$/.test(value)),
  "text",
);
