import { resolve, sep } from "node:path";
import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { aSizeWithin, type Size } from "../../src/options/quantities.js";
import { optionsOf, type Read, show } from "../../src/options/read-options.js";
import { aBoolean, aFunction, anInteger, aString, either, oneOf, type Rule } from "../../src/options/rule.js";
import { builtin } from "../../src/runtime/builtin.js";
import { aFlushPolicy, AUTO, type FlushPolicy } from "../bytes/flush-policy.js";
import type { GatherOptions } from "../bytes/gatherer.js";
import type { Pace } from "../pace.js";

export interface BackgroundOptions {
  /** How many bytes may wait for the disk. 4 MB by default. */
  readonly capacity?: Size;
  /** When they do not fit, the caller waits (the default), or records are dropped and counted. */
  readonly overflow?: "wait" | "drop";
}

export interface FileOptions {
  /** `json()` by default. */
  readonly format?: Format;
  /** Whether to keep what the file already holds. True by default. */
  readonly append?: boolean;
  /** `"auto"` by default. */
  readonly flush?: FlushPolicy;
  /** Whether each write waits until the disk has it, which is what survives a power cut. */
  readonly fsync?: boolean;
  /** The permissions of a new file, such as `0o600`. */
  readonly mode?: number;
  readonly lineEnd?: "\n" | "\r\n";
  /** A first line for each new file. */
  readonly header?: string | (() => string);
  /** Hears the path of the live file whenever one is opened, as when a name with time flags moves on. */
  readonly onOpen?: (path: string) => void;
  /** Makes the writes on a worker thread, so that a slow disk does not stall the event loop. */
  readonly background?: boolean | BackgroundOptions;
}

export const FILE_RULES = {
  format: aFormat,
  append: aBoolean,
  flush: aFlushPolicy,
  fsync: aBoolean,
  mode: { ...anInteger(0, 0o777), allowed: "permission bits such as 0o600" },
  lineEnd: oneOf(["\n", "\r\n"]),
  header: either(aString, aFunction<() => string>()),
  onOpen: aFunction<(path: string) => void>(),
  background: either(
    aBoolean,
    optionsOf("background", { capacity: aSizeWithin(1024, 2 ** 30), overflow: oneOf(["wait", "drop"]) }),
  ),
};

export type FileSettings = Read<typeof FILE_RULES>;

export const aPath: Rule<string> = {
  allowed: "a path or a file: URL",
  form: "path",
  why: (value) =>
    typeof value === "string" && /[/\\]$/.test(value) ? "That is a folder. Add the file's name" : undefined,
  read(given) {
    const value = typeof given === "string" && given.startsWith("file:///") ? new URL(given) : given;
    if (value instanceof URL) return value.protocol === "file:" ? builtin("url")!.fileURLToPath(value) : undefined;
    return typeof value === "string" && value !== "" && !value.includes("\0") && !/[/\\]$/.test(value)
      ? value
      : undefined;
  },
};

/** A first folder that a shell would have filled in. Nobody means a folder of that name. */
export const SHELL_VARIABLE = /^(\$(?!HOME\b)[A-Za-z_]\w*|%[A-Z_]{3,}%)([/\\]|$)/;

/** Fills in a leading `~` or `${NAME}`, as a config file does. */
function expandStart(owner: string, path: string): string {
  if (SHELL_VARIABLE.test(path))
    throw new TypeError(
      `${owner}: ${show(path)} starts with a variable that is not filled in. Write \${NAME}, or "./" before it`,
    );
  const [start, name] = /^(?:~|\$HOME|\$\{(\w+)\})(?:[/\\]|$)/.exec(path) ?? [];
  if (start === undefined) return path;
  const folder = name === undefined || name === "HOME" ? builtin("os")!.homedir() : process.env[name];
  if (!folder) throw new TypeError(`${owner}: ${show(path)} starts with the variable ${name}, which is not set`);
  return start === path ? folder : folder + sep + path.slice(start.length);
}

/** A relative path is settled once, when the sink is built, so that a later change of folder moves no log. */
export function settlePath(owner: string, path: string, folder = ""): string {
  const expanded = expandStart(owner, path);
  try {
    return resolve(folder, expanded);
  } catch (error) {
    throw new Error(`${owner}: ${JSON.stringify(path)} is relative, and the working folder is gone`, { cause: error });
  }
}

export function gatherOptions({ format = json(), flush = AUTO, lineEnd }: FileSettings, pace: Pace): GatherOptions {
  return { format, flush, lineEnd, pace };
}
