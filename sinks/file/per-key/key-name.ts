import { builtin } from "../../../src/runtime/builtin.js";

// What could reach another folder, hide a file, name a Windows device or pass for another key's archive.
const UNSAFE = /[^\p{L}\p{N}_.@-]|^\.|\.$|\.(?=\d)|\.(?=gz$)|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))./giu;

const LONGEST = 120;

/** A key as part of a file name. Unsafe characters are percent-encoded, so different keys keep different names. */
export function keyName(key: unknown): string {
  if (key === undefined || key === null || key === "") return "%none";
  const text = typeof key === "object" ? JSON.stringify(key) : String(key);
  const name = text
    .slice(0, LONGEST + 1)
    .replace(UNSAFE, (character) => Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&"));
  if (Buffer.byteLength(name) <= LONGEST) return name;
  const digest = builtin("crypto")!.createHash("sha256").update(text).digest("hex");
  return `${[...name].slice(0, 24).join("")}~${digest.slice(0, 24)}`;
}
