import { parseArgs } from "node:util";
import { readValue } from "../src/options/read-options.js";
import { anInteger, type Rule } from "../src/options/rule.js";

const FLAGS = {
  level: { type: "string", multiple: true, short: "l" },
  logger: { type: "string", multiple: true },
  since: { type: "string", multiple: true },
  until: { type: "string", multiple: true },
  "time-zone": { type: "string", short: "z" },
  grep: { type: "string", multiple: true, short: "g" },
  where: { type: "string", short: "w", multiple: true },
  hide: { type: "string", multiple: true },
  context: { type: "string", short: "C" },
  tail: { type: "string", short: "n" },
  merge: { type: "boolean", short: "m" },
  keys: { type: "string", multiple: true },
  follow: { type: "boolean", short: "f" },
  archives: { type: "boolean", short: "a" },
  format: { type: "string" },
  dialect: { type: "string" },
  color: { type: "boolean" },
  "no-color": { type: "boolean" },
  encoding: { type: "string" },
  port: { type: "string" },
  listen: { type: "boolean" },
  origin: { type: "string", multiple: true },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

export type Flags = ReturnType<typeof parseArgs<{ options: typeof FLAGS }>>["values"];

export function parseFlags(): { flags: Flags; words: string[] } {
  const { values, positionals } = parseArgs({ options: FLAGS, allowPositionals: true });
  return { flags: values, words: positionals };
}

/** A flag's value by a rule. A wrong one throws. */
export const readFlag = <T>(flag: string, given: unknown, rule: Rule<T>): T => readValue("rxlog", flag, given, rule);

export const countOf = (flag: string, given: string, rule = anInteger(0)): number =>
  readFlag(flag, /^\d+$/.test(given) ? Number(given) : given, rule);

/** The names in a flag that may be repeated, and may list several apart by commas. */
export const namesOf = (given: readonly string[]): string[] =>
  given.flatMap((names) => names.split(",").map((name) => name.trim()));
