import { setField } from "../../events/fields.js";
import { type Conventions, type Found, found } from "../found.js";
import { readLevel } from "../read-level.js";
import { DATE_TIME, readTime } from "../read-time.js";
import { splitPairs } from "./pairs.js";

const APART = String.raw`(?: +[-|] +| +|$)`;
const NAME = String.raw`[\w.$-]{1,200}`;
const IN_BRACKETS = String.raw`\[(?<level>[A-Za-z]{3,11}) {0,8}\]:?`;
const BARE = String.raw`(?<level>[A-Z]{3,11}|[a-z]{3,11}(?=:)):?`;

const TIME = new RegExp(String.raw`^(?:\[(${DATE_TIME})\]|(${DATE_TIME})):?${APART}`);

const forms = (...starts: string[]): RegExp[] => starts.map((start) => new RegExp(`^${start}${APART}`));

/** Where the level stands after a time. What is `kept` stays in the message, since it could be a thread or a process. */
const AFTER_TIME = forms(
  BARE,
  IN_BRACKETS,
  String.raw`(?<logger>${NAME}) - ${BARE}`,
  String.raw`\[(?<logger>${NAME})\] ${IN_BRACKETS}`,
  String.raw`(?<kept>\[[^\]]{1,200}\] )${BARE}`,
);

/** With no time before it, a bare word may only be starting a sentence. */
const AT_START = forms(String.raw`(?<level>[A-Z]{3,11}|[a-z]{3,11}):`, IN_BRACKETS);

const LOGGER = /^([\w.$/@-]{1,200}(?::[\w.$/@-]{1,200}){0,9}):(?: |$)/;

/** What our text format puts last. */
const NOTES = /(?: \(verbosity (\d)\))?(?: \(thread ([^()]{1,100})\))?(?: \(([^\s()]{1,500}):(\d{1,9})\))?$/;

/** A time, a level, or both, and then the rest as our own text format has it. */
export function textLine(line: string, { zone }: Conventions): Found | undefined {
  const [timeText, inBrackets, bare] = TIME.exec(line) ?? [];
  const time = readTime(inBrackets ?? bare, zone);
  const rest = time === undefined ? line : line.slice(timeText!.length);
  for (const form of time === undefined ? AT_START : AFTER_TIME) {
    const match = form.exec(rest);
    const level = readLevel(match?.groups!.level);
    if (!level) continue;
    const { logger = "", kept = "" } = match!.groups!;
    return withBody({ ...found(), time, level, logger }, kept + rest.slice(match![0].length));
  }
  return time === undefined ? undefined : { ...found(rest), time };
}

function withBody(event: Found, text: string): Found {
  const [start = "", logger] = (event.time !== undefined && event.logger === "" && LOGGER.exec(text)) || [];
  const [notes = "", verbosity, thread, file, line] = text.endsWith(")") ? NOTES.exec(text.slice(-700))! : [];
  if (logger) event.logger = logger;
  if (verbosity) event.verbosity = Number(verbosity);
  if (thread) event.thread = /^\d+$/.test(thread) ? { id: Number(thread) } : { id: 0, name: thread };
  if (file) event.site = { file, line: Number(line) };
  const { before, pairs } = splitPairs(text.slice(start.length, text.length - notes.length));
  event.message = before;
  for (const [key, value] of pairs) setField(event.fields, key, value);
  return event;
}
