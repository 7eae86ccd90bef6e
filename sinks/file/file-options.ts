import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import type { Read } from "../../src/options/read-options.js";
import { aBoolean, type Rule } from "../../src/options/rule.js";
import { builtin } from "../../src/runtime/builtin.js";
import { aFlushPolicy, AUTO, type FlushPolicy } from "../bytes/flush-policy.js";
import type { GatherOptions } from "../bytes/gatherer.js";

export interface FileOptions {
  /** `json()` by default. */
  readonly format?: Format;
  /** Whether to keep what the file already holds. True by default. */
  readonly append?: boolean;
  /** `"auto"` by default. */
  readonly flush?: FlushPolicy;
}

export const FILE_RULES = {
  format: aFormat,
  append: aBoolean,
  flush: aFlushPolicy,
};

export type FileSettings = Read<typeof FILE_RULES>;

export const aPath: Rule<string> = {
  allowed: "a path or a file: URL",
  read(value) {
    if (value instanceof URL) return value.protocol === "file:" ? builtin("url")!.fileURLToPath(value) : undefined;
    return typeof value === "string" && value !== "" && !value.includes("\0") && !/[/\\]$/.test(value)
      ? value
      : undefined;
  },
};

export function gatherOptions({ format = json(), flush = AUTO }: FileSettings): GatherOptions {
  return { format, flush };
}
