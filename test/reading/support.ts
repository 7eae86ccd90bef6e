import fs from "node:fs";
import { Readable } from "node:stream";
import { lastValueFrom, toArray } from "rxjs";
import { readLogs } from "rxlog/sources";
import { cleanUps, temporaryPath, until } from "../support/index.js";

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

export const line = (message, second = 0) =>
  `{"level":30,"time":${1772357400000 + second * 1000},"msg":"${message}"}\n`;
export const lines = (...messages) => messages.map((each) => line(each)).join("");

export function fileOf(content, name = "app.log") {
  const path = temporaryPath(name);
  fs.writeFileSync(path, content);
  return path;
}

export function follow(source, options = {}, onEvent = undefined) {
  const events = [];
  const subscription = readLogs(source, { follow: true, ...options }).subscribe((event) => {
    events.push(event);
    onEvent?.(event);
  });
  cleanUps.push(() => subscription.unsubscribe());
  return { events, sees: (expected) => until(() => messagesOf(events) === expected) };
}
