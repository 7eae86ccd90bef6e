import { setField } from "../../events/fields.js";
import { type Conventions, type Found, found } from "../found.js";
import { readLevelWord } from "../read-level.js";
import { CLOCK, DATE_TIME, readTime } from "../read-time.js";
import { splitPairs } from "./pairs.js";

const APART = String.raw`(?: +[-|] +| +|$)`;
const NAME = String.raw`[\w.$-]{1,200}`;
const IN_BRACKETS = String.raw`\[(?<level>[A-Za-z]{3,11}) {0,8}\]:?`;
const BARE = String.raw`(?<level>[A-Z]{3,11}|[a-z]{3,11}(?=:)):?`;

// Celery has the level inside the time's brackets.
const TIME = new RegExp(String.raw`^(?:\[(${DATE_TIME}|${CLOCK})(?:\]|(?=: ))|(${DATE_TIME}|${CLOCK})):?${APART}`);

const forms = (...starts: string[]): RegExp[] => starts.map((start) => new RegExp(`^${start}${APART}`));

/** Where the level stands after a time. What is `kept` stays in the message, since it could be a thread or a process. */
const AFTER_TIME = forms(
  BARE,
  // A logger may be named like a level.
  String.raw`${IN_BRACKETS}(?! \[(?:error|ERROR|critical|CRITICAL)\])`,
  String.raw`(?<logger>${NAME}) - ${BARE}`,
  String.raw`(?<kept>(?:\d{1,12}|\[\d{1,12}\]) )${IN_BRACKETS}`,
  String.raw`\[(?<logger>${NAME})\] ${IN_BRACKETS}`,
  String.raw`(?<kept>\[[^\]]{1,200}\] )${BARE}`,
  // PostgreSQL may have a user and a database there.
  String.raw`(?<kept>\[\d{1,12}\] \S{0,200}@\S{0,200} )(?<level>[A-Z]{3,8}):`,
  String.raw`(?<logger>${NAME}) (?<level>[A-Z]{4,8}):`,
  String.raw`(?<logger>[\w-]{1,200})\.(?<level>[A-Z]{4,9}):`,
  String.raw`(?<level>[A-Z]{4,8})/(?<logger>${NAME})\]`,
);

/** With no time before it, a bare word may only be starting a sentence. */
const AT_START = forms(String.raw`(?<level>[A-Z]{3,11}|[a-z]{3,11}):`, IN_BRACKETS);

const LOGGER = /^([\w.$/@-]{1,200}(?::[\w.$/@-]{1,200}){0,9}):(?: |$)/;

/** What our text format puts last. */
const NOTES =
  /(?: \(verbosity (\d)\))?(?: \(thread ([^()]{1,100})\))?(?: \((?![a-z]+:\d+\))([^\s()]{1,500}):(\d{1,9})\))?$/;

/** A time, a level, or both, and then the rest as our own text format has it. */
export function textLine(line: string, { zone }: Conventions): Found | undefined {
  const [timeText, inBrackets, bare] = TIME.exec(line) ?? [];
  const date = inBrackets ?? bare;
  const time = readTime(date, zone);
  const rest = line.slice(timeText?.length);
  for (const form of date === undefined ? AT_START : AFTER_TIME) {
    const match = form.exec(rest);
    const level = readLevelWord(match?.groups!.level);
    if (!level) continue;
    const { logger = "", kept = "" } = match!.groups!;
    // What does not tell an instant stays text.
    const event = { ...found("", date && time === undefined ? { date } : {}), time, level, logger };
    return withBody(event, kept + rest.slice(match![0].length));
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
