import { type Level, LEVELS } from "../events/level.js";
import type { Value } from "../events/log-event.js";

const SPELLINGS: Record<Level, string> = {
  trace: "trace trc verbose vrb silly finest finer",
  debug: "debug dbg dbug deb fine config",
  info: "info inf information informational notice http success log",
  warn: "warn wrn warning war",
  error: "error err eror erro severe exception dpanic",
  fatal: "fatal ftl fal critical crit alert emerg emergency panic",
};

const BY_NAME = new Map(LEVELS.flatMap((level) => SPELLINGS[level].split(" ").map((name) => [name, level])));

/** From syslog's severity 0 to 7. */
export const BY_SEVERITY: readonly Level[] = ["fatal", "fatal", "fatal", "error", "warn", "info", "info", "debug"];

/** The level of a name, or of one of pino's and bunyan's numbers, of which a user's own lie between two. */
export function readLevel(value: Value): Level | undefined {
  if (typeof value === "number")
    return value >= 10 && value < 100 ? LEVELS[Math.min(Math.floor(value / 10), 6) - 1] : undefined;
  if (typeof value !== "string" || value.length > 40) return undefined;
  const exact = BY_NAME.get(value);
  if (exact) return exact;
  // Go's slog has a level every four steps, and names one between by its distance. winston may colour the name.
  const [, name = "", steps = 0] = /^\s*([a-z]+)([+-]\d+)?\s*$/.exec(withoutColors(value).toLowerCase()) ?? [];
  const level = BY_NAME.get(name);
  return level && LEVELS[Math.min(Math.max(LEVELS.indexOf(level) + Math.floor(Number(steps) / 4), 0), 5)];
}

/** In free text, these words more often name a package or a thing. They count as a level only in capitals. */
const LEVEL_IN_CAPITALS = /^(?:config|fine|finer|finest|success|log|deb|war)$/i;

/** This one is also written in capitals as a name, so it never counts. */
const NO_LEVEL_IN_TEXT = /^http$/i;

/** The level of a word in a line of text, where no key says that it is one. */
export function readLevelWord(word: string | undefined): Level | undefined {
  if (word === undefined || NO_LEVEL_IN_TEXT.test(word)) return undefined;
  return LEVEL_IN_CAPITALS.test(word) && word !== word.toUpperCase() ? undefined : readLevel(word);
}

/** The text without colour codes, and without the code that erases a line, which `docker compose` writes. */
export const withoutColors = (text: string): string =>
  text.includes("\x1b[") ? text.replace(/\x1b\[[\d;]{0,40}[mK]/g, "") : text;
