import { errorFieldOf } from "./error-field.js";
import { isFields } from "./fields.js";
import type { Fields, LogEvent, LoggedError } from "./log-event.js";

/** The event less some fields, each by its name or its dotted path. */
export function withoutFields(event: LogEvent, names: readonly string[]): LogEvent {
  const fields = names.reduce(without, event.fields);
  const errorField = errorFieldOf(event);
  // A field that is the event's error stays that, so that it is printed once.
  const error = errorField && isFields(fields[errorField]) ? (fields[errorField] as LoggedError) : undefined;
  return error ? { ...event, fields, error } : { ...event, fields };
}

function without(fields: Fields, name: string): Fields {
  if (Object.hasOwn(fields, name)) return { ...fields, [name]: undefined };
  const [key = "", ...rest] = name.split(".");
  const inner = Object.hasOwn(fields, key) && fields[key];
  return isFields(inner) ? { ...fields, [key]: without(inner, rest.join(".")) } : fields;
}
