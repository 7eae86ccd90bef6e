import { errorFieldOf } from "../events/error-field.js";
import { isLoggedError } from "../events/fields.js";
import { LEVELS, rankOf } from "../events/level.js";
import type { LogEvent, Value } from "../events/log-event.js";
import { optionsOf, readOptions, show } from "../options/read-options.js";
import { aBoolean, aName, keyOf } from "../options/rule.js";
import { hostName, processId } from "../runtime/host.js";
import { isTime, timeFormatter } from "../time/strftime.js";
import { UTC } from "../time/zone.js";
import { type ByteBuffer, constant } from "./byte-buffer.js";
import { defineFormat, type Format, markFormatFactory, markMicroseconds } from "./format.js";
import { JsonKey } from "./json-key.js";
import { LEVEL_NAME_RULES, type LevelNameOptions } from "./level-names.js";
import type { JsonKeys, JsonShape } from "./shapes/json-shape.js";
import { JSON_SHAPES } from "./shapes/table.js";
import { spareKey } from "./spare-key.js";
import { partsOfTime, showsMicroseconds, TIME_LAYOUTS, TIME_RULES, type TimeOptions } from "./time-options.js";
import { encloseEntries, JsonWriter, requirePlain } from "./write-json.js";

export interface JsonOptions extends TimeOptions, LevelNameOptions {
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
  if (time.length === 0) throw new TypeError(`json: time must be ${TIME_LAYOUTS}, but is ""`);
  const keys = { ...shape.keys, ...given.keys };
  const envelope = [...Object.values(keys), ...EXTRAS, ...(process ? shape.processKeys : [])];
  const twice = envelope.find((key, index) => envelope.indexOf(key) !== index);
  if (twice !== undefined) throw new TypeError(`json: keys must all differ, but ${show(twice)} would occur twice`);

  const entry = (key: string, value: unknown): string => `,${JSON.stringify(key)}:${JSON.stringify(value)}`;
  const timeOf = time === "epoch" ? epoch : timeFormatter(partsOfTime(time, timeZone), timeZone);
  const [pidKey, hostKey] = shape.processKeys;
  const [pidEntry, hostEntry] = process ? [entry(pidKey, processId()), entry(hostKey, hostName())] : ["", ""];
  /** In pino's line, a field `pid` or `hostname` takes the place of the process's own. */
  const fieldsNameProcess = process && shape.levelFirst;
  const levels = LEVELS.map((name, rank) => entry(keys.level, given.levelNames?.[name] ?? shape.level(name, rank)));

  /** All that stands before the logger. */
  function headOf(event: LogEvent, lacks: LogEvent["lacks"], ownLevel: number | undefined): string {
    const when = lacks?.includes("time") ? "" : entry(keys.time, timeOf(event.time));
    const level = ownLevel === undefined ? levels[rankOf(event.level)]! : entry(keys.level, ownLevel);
    const how = lacks?.includes("level") ? "" : level;
    const pid = fieldsNameProcess && event.fields[pidKey] !== undefined ? "" : pidEntry;
    const host = fieldsNameProcess && event.fields[hostKey] !== undefined ? "" : hostEntry;
    return (shape.levelFirst ? how + when : when + how) + pid + host;
  }

  // A head is the same for a level within a millisecond.
  const heads = LEVELS.map(() => ({ time: NaN, bytes: constant("") }));
  const writer = new JsonWriter(envelope);
  const [loggerKey, messageKey, errorKey, top] = [keys.logger, keys.message, keys.error, ""].map(
    (name) => new JsonKey(name),
  ) as [JsonKey, JsonKey, JsonKey, JsonKey];
  const extraKeys = EXTRAS.map((name) => new JsonKey(name));

  function isTaken(key: string, value: Value, event: LogEvent): boolean {
    if (key === keys.error && !shape.arrange) {
      const field = errorFieldOf(event);
      if (shape.levelFirst && event.error === undefined) return false;
      return key !== field && ((event.error !== undefined && !field) || !isLoggedError(value));
    }
    if (key === keys.logger && shape.levelFirst) return event.logger !== "";
    if (fieldsNameProcess && (key === pidKey || key === hostKey)) return false;
    return key === "verbosity" || key === "site" || key === "thread" ? event[key] !== undefined : true;
  }

  function writeReserved(out: ByteBuffer, key: JsonKey, value: Value, event: LogEvent): void {
    const { name } = key;
    const isError = name === keys.error && name === errorFieldOf(event);
    if (isTaken(name, value, event)) key = new JsonKey(spareKey(name, event.fields, envelope));
    writer.entry(out, key, isError ? shape.error(event.error!) : value, 0, out.length);
  }

  function writeFields(out: ByteBuffer, event: LogEvent, omitted: string | undefined): void {
    const fields = requirePlain(event.fields);
    let key: JsonKey | undefined;
    for (const name in fields) {
      const value = fields[name];
      if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, name)) continue;
      if (omitted !== undefined && name === omitted) continue;
      key = writer.find(name, top, key);
      if (key.isReserved) writeReserved(out, key, value, event);
      else writer.entry(out, key, value, 0, out.length);
    }
  }

  function writeExtras(out: ByteBuffer, event: LogEvent): void {
    EXTRAS.forEach(
      (name, at) => event[name] !== undefined && writer.entry(out, extraKeys[at]!, event[name], 0, out.length),
    );
  }

  const format = defineFormat((out, logged) => {
    const event = shape.arrange ? arranged(logged, shape.arrange) : logged;
    const { logger, message, error } = event;
    if (typeof logger !== "string" || typeof message !== "string") throw new TypeError("not a string");
    const start = out.length;
    const ownLevel = shape.ownLevel?.(event.fields);
    const head = heads[rankOf(event.level)]!;
    const namesProcess =
      fieldsNameProcess && (event.fields[pidKey] !== undefined || event.fields[hostKey] !== undefined);
    if (logged.lacks || ownLevel !== undefined || namesProcess) {
      out.utf8(headOf(event, logged.lacks, ownLevel));
    } else {
      if (event.time !== head.time) {
        head.bytes = constant(headOf(event, undefined, undefined));
        head.time = event.time;
      }
      out.append(head.bytes);
    }
    if (logger !== "") loggerKey.writeWith(out, logger);
    if (!shape.levelFirst) messageKey.writeWith(out, message);
    writeFields(out, event, ownLevel === undefined ? undefined : "customLevel");
    if (event.verbosity !== undefined || event.site !== undefined || event.thread !== undefined)
      writeExtras(out, event);
    if (error !== undefined && !errorFieldOf(event)) writer.entry(out, errorKey, shape.error(error), 0, out.length);
    if (shape.levelFirst && message !== "") messageKey.writeWith(out, message);
    encloseEntries(out, start);
  });
  return markMicroseconds(format, showsMicroseconds(time));
}

markFormatFactory(json);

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
