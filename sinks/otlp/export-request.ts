import { idOf, type EncodedEvent, type Source } from "../shipping/transport.js";

const UID = '"log.record.uid"';

/** What `withId` adds to a record, at most. */
export const ID_SIZE = 104;

/** A clock may stand still. */
const MAX_REMEMBERED = 2000;

/** The JSON of a request. A logger's name is the scope of its records. */
export function exportRequest(resource: string, events: readonly EncodedEvent[], source: Source, twins: Twins): string {
  const scopes = new Map<string, string[]>();
  for (const event of events) {
    const at = event.text.indexOf("\n");
    const [name, record] = [event.text.slice(0, at), event.text.slice(at + 1)];
    if (!scopes.has(name)) scopes.set(name, []);
    scopes.get(name)!.push(source.spooled || twins.hasTwin(event) ? withId(record, idOf(source, event)) : record);
  }
  const scopeLogs = [...scopes].map(([name, records]) => `{"scope":{"name":${name}},"logRecords":[${records.join()}]}`);
  return `{"resourceLogs":[{"resource":${resource},"scopeLogs":[${scopeLogs.join()}]}]}`;
}

/** Finds the records that equal an earlier one of the same millisecond. Loki would keep only one of them. */
export class Twins {
  private time = "";
  /** For each record of that millisecond, the serial of the first event that had it. */
  private readonly firsts = new Map<string, number>();

  hasTwin({ text, serial }: EncodedEvent): boolean {
    const start = text.indexOf("\n");
    const time = text.slice(start, text.indexOf(",", start));
    if (time !== this.time || this.firsts.size === MAX_REMEMBERED) this.firsts.clear();
    this.time = time;
    const first = this.firsts.get(text);
    if (first === undefined) this.firsts.set(text, serial);
    return first !== undefined && first !== serial;
  }
}

/** Adds the attribute by which a receiver can tell repeats, unless the user has given one. */
function withId(record: string, id: string): string {
  if (record.includes(`{"key":${UID}`)) return record;
  return `${record.slice(0, -2)}${record.endsWith("[]}") ? "" : ","}{"key":${UID},"value":{"stringValue":"${id}"}}]}`;
}
