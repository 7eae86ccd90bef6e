import { setField } from "../events/fields.js";
import type { DraftEvent, LogEvent } from "../events/log-event.js";
import { LOCAL } from "../time/zone.js";
import { type Conventions, type Found, found } from "./found.js";
import { readJson, recordOf } from "./syntaxes/json-line.js";

export const USUAL: Conventions = { zone: LOCAL, keys: undefined };

const LACKS = { time: ["time"], level: ["level"], both: ["time", "level"] } as const;

/** Whether an event stands for a line in no syntax that we know. Its message is that line. */
export function isUnparsed({ level, logger, fields }: LogEvent): boolean {
  const isBare = (): boolean => Object.keys(fields).every((key) => key === "unparsed" || key === "file");
  return fields.unparsed === true && level === "info" && logger === "" && isBare();
}

export const unparsed = (line: string): Found => found(line, { unparsed: true });

/** Makes an event of what was found. One with no time gets `time`, and says so unless that is truly its time. */
export function eventOf(parts: Found, time: number, isLive: boolean): LogEvent {
  const lacksTime = parts.time === undefined && !isLive;
  const lacks = parts.level === undefined && !isLive ? (lacksTime ? LACKS.both : LACKS.level) : lacksTime && LACKS.time;
  const event = parts as DraftEvent;
  event.time ??= time;
  event.level ??= "info";
  if (lacks) event.lacks = lacks;
  return event;
}

/** Puts what a wrapper says under what its line says. */
export function within(inner: Found, outer: Found): Found {
  inner.time ??= outer.time;
  inner.level ??= outer.level;
  inner.logger ||= outer.logger;
  for (const key of Object.keys(outer.fields))
    if (!Object.hasOwn(inner.fields, key)) setField(inner.fields, key, outer.fields[key]);
  return inner;
}

/** The event of a text that has to be one, which takes JSON with a level, or with a time and a message. */
export function parseEvent(text: string, time: number): LogEvent | undefined {
  const record = recordOf(text);
  const parts = record && readJson(text, record, USUAL);
  return parts && (parts.level || (parts.time !== undefined && parts.message)) ? eventOf(parts, time, true) : undefined;
}
