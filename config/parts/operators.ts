import * as rxlog from "../../index.js";
import { BACKTRACE_RULES } from "../../operators/backtrace.js";
import { BATCH_RULES } from "../../operators/batch.js";
import { COLLAPSE_RULES } from "../../operators/collapse-repeats.js";
import { EVERY_N_RULES } from "../../operators/every-n.js";
import { KEY_RULES } from "../../operators/keys/key-options.js";
import { RATE_LIMIT_RULES } from "../../operators/rate-limit.js";
import { REDACT_RULES } from "../../operators/redact/redact.js";
import { SAMPLE_RULES, someRates } from "../../operators/sample-rate.js";
import { forEachEvent } from "../../operators/stateless/stateless.js";
import { TAIL_SAMPLE_RULES } from "../../operators/tail-sample/tail-sample.js";
import { fieldAt } from "../../src/events/fields.js";
import { aLevel } from "../../src/events/level.js";
import { isTimerEvent } from "../../src/events/timer-event.js";
import { aCount, anInteger } from "../../src/options/rule.js";
import { type Data, shapeOf } from "../derive.js";
import { anything, checked, choice, list, type Shape, shortOrLong, table, text } from "../shape.js";
import { part, partWith } from "./part.js";

type Key = (event: rxlog.LogEvent) => unknown;

const KEYS: Record<string, Key> = {
  statement: rxlog.byStatement,
  logger: (event) => event.logger,
  level: (event) => event.level,
  message: (event) => event.message,
};

/** A config cannot hold a function, so it names what to read of an event. */
export function keyFunction(name: string): Key {
  if (name.startsWith("fields.")) return (event) => fieldAt(event.fields, name.slice("fields.".length));
  if (Object.hasOwn(KEYS, name)) return KEYS[name]!;
  throw new TypeError(
    `key must be one of ${Object.keys(KEYS).join(", ")} or fields.NAME, but is ${JSON.stringify(name)}`,
  );
}

export const key: Shape<string> = checked(text, keyFunction);

export const level = shapeOf<Data<rxlog.LevelName>>(aLevel);
export const countOrZero = shapeOf<Data<number>>(anInteger(0));
const count = shapeOf<Data<number>>(aCount);
const rate = shapeOf<Data<Parameters<typeof rxlog.sampleRate>[0]>>(someRates);

/** The options that data spells otherwise than code. */
const own = { key, patterns: list(text) };

type Lists = { keys?: string[]; paths?: string[]; patterns?: string[] };

const compiled = <Given extends Lists>({
  patterns,
  ...rest
}: Given): Omit<Given, "patterns"> & { patterns?: RegExp[] } => ({
  ...rest,
  patterns: patterns?.map((source) => new RegExp(source, "u")),
});

const redact = (options: Lists & { also?: Lists }): unknown =>
  rxlog.redact({ ...compiled(options), also: options.also && compiled(options.also) });

/** Tells the debug events of `verbose` from the plain ones, and passes every other level. */
const selectDebug = (kind: string): unknown =>
  rxlog.filterEvents((event) => event.level !== "debug" || (event.verbosity !== undefined) === (kind === "verbose"));

const nameRoot = (logger: string): unknown =>
  forEachEvent("nameRoot", (event: rxlog.LogEvent) => (event.logger === "" ? { ...event, logger } : event));

const nameTimers = (logger: string): unknown =>
  forEachEvent("nameTimers", (event: rxlog.LogEvent) => (isTimerEvent(event) ? { ...event, logger } : event));

type Keyed = rxlog.KeyOptions<never>;

export const OPERATORS = {
  levelAtLeast: part(rxlog.levelAtLeast, { level }),
  levelBetween: part(rxlog.levelBetween, { lowest: level, highest: level }),
  levelIn: part(rxlog.levelIn, { levels: list(level) }),
  loggerMatches: part(rxlog.loggerMatches, { globs: shortOrLong(text, list(text)) }),
  selectDebug: part(selectDebug, { kind: choice(["plain", "verbose"]) }),
  everyN: partWith<rxlog.EveryNOptions<never>>()(rxlog.everyN, { n: count }, EVERY_N_RULES, own),
  afterN: partWith<Keyed>()(rxlog.afterN, { n: countOrZero }, KEY_RULES, own),
  firstN: partWith<Keyed>()(rxlog.firstN, { n: countOrZero }, KEY_RULES, own),
  sampleRate: partWith<rxlog.SampleOptions<never>>()(rxlog.sampleRate, { rate }, SAMPLE_RULES, own),
  rateLimit: partWith<rxlog.RateLimitOptions>()(rxlog.rateLimit, { limit: count }, RATE_LIMIT_RULES, own),
  collapseRepeats: partWith<rxlog.CollapseOptions>()(rxlog.collapseRepeats, {}, COLLAPSE_RULES, own),
  backtrace: partWith<rxlog.BacktraceOptions<never>>()(rxlog.backtrace, { size: count }, BACKTRACE_RULES, own),
  tailSample: partWith<rxlog.TailSampleOptions>()(rxlog.tailSample, {}, TAIL_SAMPLE_RULES, own),
  redact: partWith<rxlog.RedactOptions>()(redact, {}, REDACT_RULES, own),
  addFields: part(rxlog.addFields, { fields: table(anything) }),
  nameRoot: part(nameRoot, { name: text }),
  nameTimers: part(nameTimers, { name: text }),
  batch: partWith<rxlog.BatchOptions>()(rxlog.batch, {}, BATCH_RULES),
};
