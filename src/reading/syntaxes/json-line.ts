import type { DraftFields } from "../../events/fields.js";
import type { Level } from "../../events/level.js";
import { ifAllowed } from "../../runtime/if-allowed.js";
import { parseExactly } from "../exact-json.js";
import type { Conventions, Found } from "../found.js";
import { readLevel } from "../read-level.js";
import { readRecord } from "../read-record.js";

/** pino starts each line so. */
const HEAD = /^\{"level":(\d\d?|"[a-zA-Z]+")(?:,"time":(\d+|"[^"\\]{1,40}"))?[,}]/;

/** slog and zap start each line so. They write a caller's attribute after their own, also under the same key. */
const GO_HEAD = /^\{"(?:time":"[^"]{1,40}","level":"[A-Z]|level":"[a-z]+","ts":)/;
const GO_KEYS = ['"time":', '"ts":', '"level":', '"msg":'];

const repeatsEnvelope = (line: string): boolean =>
  GO_HEAD.test(line) && GO_KEYS.some((key) => line.indexOf(key) !== line.lastIndexOf(key));

/** A double keeps every integer of up to 15 digits. V8 searches faster for this than for `\d{16}`. */
const LONG_NUMBER = /\d\d\d\d\d\d\d\d\d\d\d\d\d\d\d\d/;

export function recordOf(line: string): DraftFields | undefined {
  if (line[0] !== "{" && !/^\s+\{/.test(line)) return undefined;
  let record: DraftFields | undefined;
  try {
    record = JSON.parse(line);
    if (!LONG_NUMBER.test(line) && !repeatsEnvelope(line)) return record;
  } catch {
    if (!/NaN|Infinity/.test(line)) return undefined;
  }
  return ifAllowed(() => parseExactly(line)) ?? record;
}

/** pino writes a user's `level` or `time` after its own, and of a key that occurs twice `JSON.parse` keeps the later. */
export function readJson(line: string, record: DraftFields, conventions: Conventions): Found {
  const head = HEAD.exec(line);
  if (!head) return readRecord(record, conventions);
  const level = scalarOf(head[1]!);
  const time = head[2] === undefined ? record.time : scalarOf(head[2]);
  const isOnce = level === record.level && time === record.time;
  const event = readRecord(isOnce ? record : { ...record, level, time }, conventions);
  if (level !== record.level) event.fields.level = record.level;
  if (time !== record.time) event.fields.time = record.time;
  // pino's numbers go below ten too, where other loggers' mean other things. It does not count time in seconds.
  if (typeof level === "number" && head[2] !== undefined && !/^\d{10}$/.test(head[2])) event.level ??= "trace";
  return event;
}

const scalarOf = (json: string): string | number => (json[0] === '"' ? json.slice(1, -1) : Number(json));

const LEVEL_AT_START = /^\{(?:"time":(?:"[^"\\]{1,40}"|\d+),)?"level":(?:"([a-z]+)"|(\d\d)),/;

/**
 * The level of a line of ours or pino's, without parsing it. Nothing for one that is torn, or that speaks of a level
 * again, as two lines run together do.
 */
export function peekLevel(line: string): Level | undefined {
  const head = LEVEL_AT_START.exec(line);
  // The search is faster for a text whose first letter is rare.
  if (!head || line[line.length - 1] !== "}" || line.includes("vel", head[0].length)) return undefined;
  return readLevel(head[1] ?? Number(head[2]));
}
