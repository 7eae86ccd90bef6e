// Events as the page shows them: as text, in which nothing is hidden and nothing is too long to draw.
import { errorFieldOf } from "../../src/events/error-field.js";
import { isFields, isLoggedError } from "../../src/events/fields.js";
import type { Fields, LoggedError, Value } from "../../src/events/log-event.js";
import { tapOf } from "../../src/events/tap.js";
import { headlineOf, jsonText, valueText } from "../../src/events/value-text.js";
import { textOf } from "../../src/formats/format.js";
import { framesOf } from "../../src/formats/write-error.js";
import { writeText } from "../../src/formats/write-string.js";
import { type Detail, type ErrorPart, KINDS, type Pair, type Row } from "./protocol.js";
import { searchFor } from "./search.js";
import type { Held } from "./store.js";

interface Room {
  readonly pairs: number;
  readonly characters: number;
}

const IN_ROW: Room = { pairs: 16, characters: 300 };
const IN_DETAIL: Room = { pairs: 1000, characters: 20_000 };
const MAX_DEPTH = 8;
const MAX_ERRORS = 30;
const MAX_VALUE_CHARACTERS = 2 ** 20;

/** With controls and direction overrides spelled out, as at a terminal. */
export function shown(text: string, most = IN_ROW.characters): string {
  const lines = text.slice(0, most).split(/\r?\n/);
  const start = lines.map((line) => textOf((out) => writeText(out, line))).join("\n");
  return text.length > most ? `${start}… [${text.length - most} more characters]` : start;
}

export function rowOf(event: Held, timeOf: (time: number) => string, room = IN_ROW): Row {
  const { id, time, kind, logger, message, fields, error, lacks } = event;
  return {
    id,
    time: lacks?.includes("time") ? "" : timeOf(time),
    kind: KINDS[kind]!,
    logger: pairOf("logger", logger, room),
    message: shown(message, room.characters),
    error: error && shown(headlineOf(error)),
    pairs: pairsOf(
      { ...fields, unparsed: undefined, ...(room === IN_ROW && tapOf(event) && { tap: undefined }) },
      "",
      room,
    ),
  };
}

export function detailOf(event: Held, timeOf: (time: number) => string): Detail {
  const { fields, error, site, thread } = event;
  const row = rowOf(event, timeOf, IN_DETAIL);
  const inFields = Object.entries(fields).filter((entry): entry is [string, LoggedError & { stack: string }] =>
    isLoggedError(entry[1]),
  );
  const errors: [string, LoggedError][] = error && !errorFieldOf(event) ? [["err", error], ...inFields] : inFields;
  return {
    ...row,
    value: tappedValueOf(fields),
    pairs: [...row.pairs, ...pairsOf({ site, thread }, "", IN_DETAIL)],
    errors: errors
      .flatMap(([name, each]) => partsOf(each, name, /^err(or)?$/.test(name) ? "Error" : shown(name), 0))
      .slice(0, MAX_ERRORS),
  };
}

function tappedValueOf({ tap, lane, value }: Fields): string | undefined {
  if ((tap ?? lane) === undefined || typeof value !== "object" || value === null) return undefined;
  return shown(JSON.stringify(JSON.parse(jsonText(value)), null, 2), MAX_VALUE_CHARACTERS);
}

function pairOf(name: string, value: Value, { characters }: Room): Pair {
  const text = valueText(value);
  return { name: shown(name), text: shown(text, characters), search: searchFor(name, text) };
}

/** The fields by their dotted paths, but for errors. */
function pairsOf(fields: Fields, prefix: string, room: Room): Pair[] {
  const pairs: Pair[] = [];
  let omitted = 0;
  const visit = (object: Fields, path: string, depth: number): void => {
    for (const [key, value] of Object.entries(object)) {
      if (value === undefined || (depth === 0 && prefix === "" && isLoggedError(value))) continue;
      if (isFields(value) && depth < MAX_DEPTH && Object.keys(value).length > 0)
        visit(value, `${path}${key}.`, depth + 1);
      else if (pairs.length < room.pairs) pairs.push(pairOf(path + key, value, room));
      else omitted++;
    }
  };
  visit(fields, prefix, 0);
  return omitted > 0 ? [...pairs, { name: "…", text: `${omitted} more` }] : pairs;
}

function partsOf(value: Value, path: string, role: string, depth: number): ErrorPart[] {
  if (!isFields(value) || typeof value.name !== "string" || typeof value.message !== "string" || depth > MAX_ERRORS)
    return [{ role, headline: shown(valueText(value), IN_DETAIL.characters), pairs: [], frames: [] }];
  const { name, message, stack, cause, errors, ...properties } = value as LoggedError;
  const members: Value[] = Array.isArray(errors) ? errors.slice(0, MAX_ERRORS) : [];
  const own = {
    role,
    headline: shown(headlineOf({ name, message }), IN_DETAIL.characters),
    pairs: pairsOf({ ...properties, errors: Array.isArray(errors) ? undefined : errors }, `${path}.`, IN_DETAIL),
    frames: framesOf(shown(typeof stack === "string" ? stack : "", IN_DETAIL.characters), message),
  };
  return [
    own,
    ...members.flatMap((member, index) => partsOf(member, `${path}.errors.${index}`, `Member ${index + 1}`, depth + 1)),
    ...(cause === undefined ? [] : partsOf(cause, `${path}.cause`, "Caused by", depth + 1)),
  ];
}
