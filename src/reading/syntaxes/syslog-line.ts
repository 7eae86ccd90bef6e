import { setField } from "../../events/fields.js";
import { type Conventions, type Found, found } from "../found.js";
import { BY_SEVERITY, readLevelWord } from "../read-level.js";
import { DATE_TIME, readTime } from "../read-time.js";

const RFC_5424 =
  /^<(\d{1,3})>1 (\S+) (\S+) (\S+) (\S+) (\S+) (-|(?:\[(?:[^\]\\]|\\.){1,8000}\]){1,20})(?: \ufeff?(.*))?$/s;
const PARAMETER = / ([^\s="\]]{1,32})="((?:[^"\\]|\\.)*)"/g;

const RFC_3164 = new RegExp(
  String.raw`^(?:<(\d{1,3})>)?(?:(${DATE_TIME})|([A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d)) ([\w.:-]{1,255}) ([\w./-]{1,64})(?:\[(\d+)\])?: (.*)`,
  "s",
);

export function rfc5424(line: string, { zone }: Conventions): Found | undefined {
  const [, priority, time, hostname, app, pid, id, data, message] = RFC_5424.exec(line) ?? [];
  if (data === undefined) return undefined;
  const event = entry(priority, readTime(time, zone), message, { hostname, app, pid });
  event.logger = id === "-" ? "" : id!;
  // A name may come several times.
  const values = new Map<string, string[]>();
  for (const [, key, value] of data.matchAll(PARAMETER)) {
    if (!values.has(key!)) values.set(key!, []);
    values.get(key!)!.push(value!.replace(/\\(["\\\]])/g, "$1"));
  }
  for (const [key, all] of values) setField(event.fields, key, all.length > 1 ? all : all[0]);
  return event;
}

/** Also what a syslog daemon writes to its files. The RFC's own time has no year and no zone, so it stays text. */
export function rfc3164(line: string, { zone }: Conventions): Found | undefined {
  const [, priority, time, date, hostname, app, pid, message] = RFC_3164.exec(line) ?? [];
  if (hostname === undefined) return undefined;
  // A level in the place of the host, or in capitals in that of the program, makes it a line of text.
  const isAppLevel = time !== undefined && pid === undefined && app === app!.toUpperCase() && readLevelWord(app);
  if (priority === undefined && (readLevelWord(hostname) || isAppLevel)) return undefined;
  return entry(priority, readTime(time, zone), message, { date, hostname, app, pid });
}

function entry(
  priority: string | undefined,
  time: number | undefined,
  message: string | undefined,
  origin: Record<string, string | undefined>,
): Found {
  const fields = Object.fromEntries(Object.entries(origin).filter(([, value]) => value !== undefined && value !== "-"));
  return { ...found(message, fields), time, level: BY_SEVERITY[Number(priority) % 8] };
}
