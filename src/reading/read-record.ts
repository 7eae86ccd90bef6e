import { type DraftFields, fieldAt, isFields, isLoggedError, setField } from "../events/fields.js";
import { rankOf } from "../events/level.js";
import type { Fields, Value } from "../events/log-event.js";
import { isTakenInIndex } from "../formats/shapes/ecs.js";
import { type Conventions, type Found, found } from "./found.js";
import { withDetails } from "./read-error.js";
import { readPart } from "./read-part.js";
import {
  CLEF_ROLES,
  NESTS,
  type Role,
  NAMED_ROLES,
  OWN_ROLES,
  type Roles,
  SCHEMA_ROLES,
  SLOTS,
  TRACE_KEYS,
  USUAL_ROLES,
} from "./record-keys.js";

const ERROR_SLOT = SLOTS.indexOf("error");

/** The event of a record, from JSON or from logfmt. What has no place in the envelope is a field. */
export function readRecord(given: Fields, { zone, keys }: Conventions): Found {
  const isOurs = startsAsOurs(given);
  const record = withPaths(isOurs ? given : flattened(given), keys);
  const roles = isOurs ? OWN_ROLES : foreignRoles(record);
  const isPino = roles === NAMED_ROLES;
  const event = found();
  const { fields } = event;
  const holders: (Role | undefined)[] = [undefined, undefined, undefined, undefined, undefined, undefined, undefined];

  for (const key in record) {
    const value = record[key];
    if (value === undefined || !Object.prototype.hasOwnProperty.call(record, key)) continue;
    const role = keys?.get(key) ?? roles.get(key);
    const holder = role && holders[role.slot];
    const isBetter = role && !(holder && holder.precedence < role.precedence);
    const part = isBetter ? readPart(SLOTS[role.slot]!, key, value, record, zone) : undefined;
    if (part === undefined) {
      setField(
        fields,
        key[0] === "_" && !isPino ? unrenamed(key, record, fields, roles) : isOurs ? key : usualName(key),
        value,
      );
      continue;
    }
    if (holder) setField(fields, holder.key, record[holder.key]);
    holders[role!.slot] = role;
    (event as Record<string, unknown>)[SLOTS[role!.slot]!] = part;
  }

  if (event.level === "debug" && typeof record.verbosity === "number")
    event.verbosity = take(fields, "verbosity") as number;
  if (!event.error && isLoggedError(record.error)) event.error = record.error;
  if (isOurs) return event;
  // Our shapes put beside a stack what its text leaves out.
  if (event.error && holders[ERROR_SLOT]?.key !== "err" && isFields(record.err))
    event.error = withDetails(event.error, take(fields, "err") as Fields);
  // CLEF leaves the level Information out, and bunyan and ECS state their versions.
  if (record["@t"] !== undefined && record["@l"] === undefined) event.level ??= "info";
  if (roles === CLEF_ROLES) dropOwnTemplate(record, fields);
  if (isPino && record.v === 0) take(fields, "v");
  if (record["ecs.version"] !== undefined) take(fields, "ecs.version");
  return event;
}

function startsAsOurs(record: Fields): boolean {
  let index = 0;
  for (const key in record) {
    if (key !== (index === 0 ? "time" : "level")) return false;
    if (++index === 2) return typeof record.msg === "string" && rankOf(record.level) >= 0;
  }
  return false;
}

function looksLikePino({ level, time, msg, pid, hostname }: Fields): boolean {
  if (level === undefined || (time === undefined && msg === undefined && pid === undefined)) return false;
  return typeof level === "number" || (pid !== undefined && hostname !== undefined);
}

function foreignRoles(record: Fields): Roles {
  if (record["@t"] !== undefined) return CLEF_ROLES;
  const [first, second] = Object.keys(record);
  const schema = SCHEMA_ROLES.get(first!);
  if (schema && schema.secondKey === second) return schema.roles;
  return looksLikePino(record) || record.levelname !== undefined ? NAMED_ROLES : USUAL_ROLES;
}

/** Our CLEF shape has a template and its unnamed values beside the message, which says the same. */
function dropOwnTemplate(record: Fields, fields: DraftFields): void {
  const template = fields["@mt"];
  const envelope = Object.keys(record).filter((key) => key[0] === "@");
  if (typeof template !== "string" || envelope.slice(0, 3).join() !== "@t,@l,@m") return;
  take(fields, "@mt");
  for (const [, index] of template.matchAll(/\{(\d+)\}/g)) take(fields, index!);
}

function take(fields: DraftFields, key: string): Value {
  const value = fields[key];
  delete fields[key];
  return value;
}

/** The record with ECS's `log` as dotted keys, or with the entries of a nest as its own. */
function flattened(record: Fields): Fields {
  if (isFields(record.log) && record.log.level !== undefined) {
    const { level, logger, ...others } = record.log;
    const log = Object.keys(others).length > 0 ? others : undefined;
    return { ...record, "log.level": level, "log.logger": logger, log };
  }
  const nest = record.msg === undefined && record.message === undefined && NESTS.find((key) => isFields(record[key]));
  if (!nest || (nest === "fields" && (record.fields as Fields).message === undefined)) return record;
  const { [nest]: inner, ...rest } = record;
  return { ...(inner as Fields), ...rest };
}

/** The record with an entry for each key that a user has given as a dotted path. */
function withPaths(record: Fields, keys: Roles | undefined): Fields {
  return keys
    ? { ...record, ...Object.fromEntries([...keys.keys()].map((key) => [key, fieldAt(record, key)])) }
    : record;
}

const usualName = (key: string): string => TRACE_KEYS.get(key) ?? (key.startsWith("@@") ? key.slice(1) : key);

/** The name of a field that our formats renamed, because it was named like a key of the envelope or of an index. */
function unrenamed(key: string, record: Fields, fields: Fields, roles: Roles): string {
  const inEcs = key.slice(1);
  if (record["ecs.version"] !== undefined && !(inEcs in record) && isTakenInIndex(inEcs, record[key])) return inEcs;
  const original = key.replace(/^_+/, "");
  if (!(roles.has(original) || original === "verbosity") || original in fields) return key;
  return original in record || original === "logger" || original === "err" ? original : key;
}
