import type { Fields } from "../events/log-event.js";

/** The name for a field that is named like a key of the envelope: a leading `_`, or more if that is taken too. */
export function spareKey(key: string, fields: Fields, envelope: readonly string[]): string {
  let spare = `_${key}`;
  while (Object.hasOwn(fields, spare) || envelope.includes(spare)) spare = `_${spare}`;
  return spare;
}
