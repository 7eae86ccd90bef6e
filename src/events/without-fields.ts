import { isFields } from "./fields.js";
import type { Fields, LogEvent } from "./log-event.js";

/** The event less some fields, each by its name or its dotted path. */
export const withoutFields = (event: LogEvent, names: readonly string[]): LogEvent => ({
  ...event,
  fields: names.reduce(without, event.fields),
});

function without(fields: Fields, name: string): Fields {
  if (Object.hasOwn(fields, name)) return { ...fields, [name]: undefined };
  const [key = "", ...rest] = name.split(".");
  const inner = Object.hasOwn(fields, key) && fields[key];
  return isFields(inner) ? { ...fields, [key]: without(inner, rest.join(".")) } : fields;
}
