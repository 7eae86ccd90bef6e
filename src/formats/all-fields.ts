import { errorFieldOf } from "../events/error-field.js";
import type { DraftFields } from "../events/fields.js";
import type { Fields, LogEvent } from "../events/log-event.js";
import { spareKey } from "./spare-key.js";
import { requirePlain } from "./write-json.js";

/** The fields, and after them the other parts of an event, for a format that has only pairs to put them in. */
export function allFields(event: LogEvent): Fields {
  const { fields, verbosity, site, thread } = event;
  return withParts(requirePlain(fields), {
    verbosity,
    site,
    thread,
    err: errorFieldOf(event) ? undefined : event.error,
  });
}

/** Adds the parts that are defined. A field of the same name gives way, and takes a spare one. */
export function withParts(fields: Fields, parts: Fields): Fields {
  let all: DraftFields | undefined;
  for (const key of Object.keys(parts)) {
    const value = parts[key];
    if (value === undefined) continue;
    all ??= { ...fields };
    if (all[key] !== undefined) all[spareKey(key, all, [])] = all[key];
    all[key] = value;
  }
  return all ?? fields;
}
