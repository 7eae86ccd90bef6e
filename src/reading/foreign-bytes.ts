import { sniffEncoding } from "./sniff-encoding.js";

/** How files start that are no text, and what to do about each. */
const SIGNATURES: readonly (readonly [start: RegExp, advice: string])[] = [
  [/^\x28\xb5\x2f\xfd/, "compressed with zstd. Pipe it through zstdcat"],
  [/^BZh\d1AY/, "compressed with bzip2. Pipe it through bzcat"],
  [/^\xfd7zXZ/, "compressed with xz. Pipe it through xzcat"],
  [/^\x04\x22\x4d\x18/, "compressed with lz4. Pipe it through lz4cat"],
  [/^PK\x03\x04/, "a zip archive. Pipe it through unzip -p"],
  [/^LPKSHHRH/, "a systemd journal. Pipe in journalctl -o json"],
];

/** Why the input that starts with this chunk cannot be read, if it cannot. */
export function whyUnreadable(chunk: Uint8Array | string): string | undefined {
  if (typeof chunk === "string") return undefined;
  const start = Buffer.from(chunk.subarray(0, 1024)).toString("latin1");
  const advice = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  if (advice) return `this is ${advice}`;
  // A crash can leave a run of NULs in a log, and no more than that.
  const controls = start.replace(/\0+/g, "\0").match(/[\0-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
  return controls > 16 && sniffEncoding(chunk) === "utf-8" ? "this is binary data, and not a log" : undefined;
}
