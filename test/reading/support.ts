import { Readable } from "node:stream";
import { lastValueFrom, toArray } from "rxjs";
import { readLogs } from "rxlog/sources";

export const read = (...args) => lastValueFrom(readLogs(...args).pipe(toArray()));

export const eventsOf = (lines, options = {}) =>
  read(Readable.from([[lines].flat().join("\n") + "\n"]), { timeZone: "UTC", ...options });

export const eventOfLine = async (line, options = {}) => (await eventsOf(line, options))[0];

/** What a line stated, with null for a part that it lacked. */
export const stated = ({ time, level, message, lacks = [] }) => ({
  time: lacks.includes("time") ? null : time,
  level: lacks.includes("level") ? null : level,
  message,
});

export const messagesOf = (events) => events.map(({ message }) => message).join(" ");
