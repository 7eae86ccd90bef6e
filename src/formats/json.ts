import { errorFieldOf } from "../events/error-field.js";
import { isLoggedError } from "../events/fields.js";
import { LEVELS, rankOf } from "../events/level.js";
import type { LogEvent, Value } from "../events/log-event.js";
import { optionsOf, readOptions, show } from "../options/read-options.js";
import { aBoolean, aName, either, keyOf, oneOf } from "../options/rule.js";
import { hostName, processId } from "../runtime/host.js";
import { isTime, timeFormatter } from "../time/strftime.js";
import { UTC } from "../time/zone.js";
import { ByteBuffer, constant } from "./byte-buffer.js";
import { defineFormat, type Format } from "./format.js";
import { LEVEL_NAME_RULES, type LevelNameOptions } from "./level-names.js";
import type { JsonKeys, JsonShape } from "./shapes/json-shape.js";
import { JSON_SHAPES } from "./shapes/table.js";
import { spareKey } from "./spare-key.js";
import { isoTime, TIME_RULES, type TimeOptions } from "./time-options.js";
import { requirePlain, writeJson } from "./write-json.js";
import { writeKey, writeQuoted } from "./write-string.js";

export interface JsonOptions extends TimeOptions, LevelNameOptions {
  /** `"iso"` (the default), `"epoch"` for milliseconds as a number, or strftime flags. In UTC unless a zone is given. */
  readonly time?: "iso" | "epoch" | (string & {});
  /** Other names for the envelope's keys, such as `{ time: "@timestamp" }`. */
  readonly keys?: Partial<JsonKeys>;
  /** Whether each line has `pid` and `hostname`. */
  readonly process?: boolean;
  /** The lines of another schema: `"pino"`, `"ecs"` for Elastic, `"gcp"` for Google Cloud or `"clef"` for Seq. */
  readonly shape?: keyof typeof JSON_SHAPES;
}

/** The parts that few events have. A field may have one of these names when its event lacks the part. */
const EXTRAS = ["verbosity", "site", "thread"] as const;

export const JSON_RULES = {
  ...TIME_RULES,
  ...LEVEL_NAME_RULES,
  time: either(oneOf(["iso", "epoch"]), {
    ...TIME_RULES.time,
    read: (value) => (String(value).includes("%") ? TIME_RULES.time.read(value) : undefined),
  }),
  keys: optionsOf("keys", { time: aName, level: aName, logger: aName, message: aName, error: aName }),
  process: aBoolean,
  shape: keyOf(JSON_SHAPES),
};

/**
 * One JSON object a line, in which no key occurs twice.
 *
 *     {"time":"2026-03-01T09:30:00.123Z","level":"warn","logger":"app.db","msg":"slow query","ms":912}
 */
export function json(options: JsonOptions = {}): Format {
  const given = readOptions("json", options, JSON_RULES);
  const shape: JsonShape = JSON_SHAPES[given.shape ?? "rxlog"];
  const { time = shape.time, timeZone = UTC, process = shape.process } = given;
  const keys = { ...shape.keys, ...given.keys };
  const envelope = [...Object.values(keys), ...EXTRAS, ...(process ? shape.processKeys : [])];
  const twice = envelope.find((key, index) => envelope.indexOf(key) !== index);
  if (twice !== undefined) throw new TypeError(`json: keys must all differ, but ${show(twice)} would occur twice`);

  const entry = (key: string, value: unknown): string => `${JSON.stringify(key)}:${JSON.stringify(value)}`;
  const timeOf = time === "epoch" ? epoch : timeFormatter(time === "iso" ? isoTime(timeZone) : time, timeZone);
  const origin = process
    ? `,${entry(shape.processKeys[0], processId())},${entry(shape.processKeys[1], hostName())}`
    : "";
  const timeKey = `${JSON.stringify(keys.time)}:`;
  // All that stands before the logger is the same for a level within a millisecond.
  const heads = LEVELS.map((name, rank) => {
    const level = entry(keys.level, given.levelNames?.[name] ?? shape.level(name, rank));
    const [before, after] = shape.levelFirst ? [`{${level},${timeKey}`, origin] : [`{${timeKey}`, `,${level}${origin}`];
    return { before, after, time: NaN, bytes: new ByteBuffer(256) };
  });
  const [loggerKey, messageKey, errorKey] = [keys.logger, keys.message, keys.error].map((key) =>
    constant(`,${JSON.stringify(key)}:`),
  ) as [ByteBuffer, ByteBuffer, ByteBuffer];

  // A mark for the length and first character of each envelope key rules most fields out at once.
  const markOf = (key: string): number => (key.length * 32 + key.charCodeAt(0)) & 1023;
  const marks = new Uint8Array(1024);
  for (const key of envelope) marks[markOf(key)] = 1;
  function isTaken(key: string, value: Value, event: LogEvent): boolean {
    if (!envelope.includes(key)) return false;
    if (key === keys.error && !shape.arrange) {
      const field = errorFieldOf(event);
      if (shape.levelFirst && event.error === undefined) return false;
      return key !== field && ((event.error !== undefined && !field) || !isLoggedError(value));
    }
    if (key === keys.logger && shape.levelFirst) return event.logger !== "";
    return key === "verbosity" || key === "site" || key === "thread" ? event[key] !== undefined : true;
  }

  return defineFormat((out, logged) => {
    const event = shape.arrange ? arranged(logged, shape.arrange) : logged;
    const { logger, message, fields, error } = event;
    if (typeof logger !== "string" || typeof message !== "string") throw new TypeError("not a string");
    const errorField = error && errorFieldOf(event);
    const head = heads[rankOf(event.level)]!;
    if (event.time !== head.time) {
      head.bytes.assign(head.before + JSON.stringify(timeOf(event.time)) + head.after);
      head.time = event.time;
    }
    const ownLevel = shape.ownLevel?.(fields);
    const start = out.length;
    if (ownLevel === undefined) out.append(head.bytes);
    else out.utf8(`{${entry(keys.level, ownLevel)}${head.bytes.text().replace(/^[^,]*/, "")}`);
    if (logger !== "") writeText(out, loggerKey, logger);
    if (!shape.levelFirst) writeText(out, messageKey, message);
    for (const key in requirePlain(fields)) {
      const value = fields[key];
      if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, key)) continue;
      if (ownLevel !== undefined && key === "customLevel") continue;
      writeEntry(
        out,
        marks[markOf(key)] === 1 && isTaken(key, value, event) ? spareKey(key, fields, envelope) : key,
        key === errorField && key === keys.error ? shape.error(error!) : value,
      );
    }
    if (event.verbosity !== undefined) writeEntry(out, "verbosity", event.verbosity);
    if (event.site !== undefined) writeEntry(out, "site", event.site);
    if (event.thread !== undefined) writeEntry(out, "thread", event.thread);
    if (error !== undefined && !errorField) {
      out.append(errorKey);
      writeJson(out, shape.error(error));
    }
    if (shape.levelFirst && message !== "") writeText(out, messageKey, message);
    out.byte(0x7d);
    if (logged.lacks)
      leaveOut(
        out,
        start,
        logged.lacks.map((part) => keys[part]),
      );
  });
}

/** Takes the envelope's entries for these keys out of the line that has just been written. */
function leaveOut(out: ByteBuffer, start: number, keys: readonly string[]): void {
  const line = keys.reduce((text, key) => {
    const at = text.indexOf(`${JSON.stringify(key)}:`);
    return (
      text.slice(0, at) + text.slice(at + JSON.stringify(key).length + 1).replace(/^("(?:[^"\\]|\\.)*"|[^,}]*),?/, "")
    );
  }, out.text(start));
  out.length = start;
  out.utf8(line.replace(/,\}$/, "}"));
}

/** An event whose other parts have all become fields, and whose error is no field. */
function arranged(event: LogEvent, arrange: NonNullable<JsonShape["arrange"]>): LogEvent {
  const { time, level, logger, message, error } = event;
  const fields = { ...requirePlain(event.fields) };
  for (let key; (key = errorFieldOf({ error, fields }));) delete fields[key];
  return { time, level, logger, message, error, fields: arrange(fields, event) };
}

function epoch(time: number): number {
  if (typeof time !== "number" || !isTime(time)) throw new RangeError("not a time");
  return time;
}

function writeText(out: ByteBuffer, key: ByteBuffer, text: string): void {
  out.append(key);
  writeQuoted(out, text);
}

function writeEntry(out: ByteBuffer, key: string, value: Value): void {
  writeKey(out, key);
  if (typeof value === "string") writeQuoted(out, value);
  else writeJson(out, value);
}
