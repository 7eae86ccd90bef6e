import type { Conventions, Found } from "../found.js";
import { readLevel } from "../read-level.js";
import { readRecord } from "../read-record.js";
import { DATE_TIME } from "../read-time.js";
import { recordOf } from "./json-line.js";

const TABBED = new RegExp(String.raw`^(${DATE_TIME}|\d{10}(?:\.\d+)?|\d\.\d+e\+09)\t([A-Za-z]{3,11})\t(.*)`, "s");

/** zap's console: the time, the level, perhaps a logger and a caller, the message, and perhaps JSON. */
export function tabbedLine(line: string, conventions: Conventions): Found | undefined {
  const [, time, level, rest] = TABBED.exec(line) ?? [];
  if (!readLevel(level)) return undefined;
  const cells = rest!.split("\t");
  const fields = cells.length > 1 && recordOf(cells.at(-1)!);
  if (fields) cells.pop();
  const isCallerNext = (): boolean => cells.length > 1 && /^\S+:\d+$/.test(cells[0]!);
  const logger = cells.length > 1 && !isCallerNext() && !cells[0]!.includes(" ") ? cells.shift() : undefined;
  const caller = isCallerNext() ? cells.shift() : undefined;
  const event = readRecord({ ts: Number(time) || time, level, logger, caller, msg: cells.join("\t") }, conventions);
  if (fields) event.fields = { ...event.fields, ...fields };
  return event;
}
