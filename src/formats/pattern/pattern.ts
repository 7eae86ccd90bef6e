import { Capture } from "../../capture/capture.js";
import { DEFAULT_CAPTURE } from "../../capture/capture-settings.js";
import { thrownMarker } from "../../capture/markers.js";
import { byLevel, type Level, LEVELS, rankOf } from "../../events/level.js";
import type { LogEvent } from "../../events/log-event.js";
import { reportFailure } from "../../diagnostics/diagnostics.js";
import { optionsOf, readOptions, readValue, show } from "../../options/read-options.js";
import { accepting, aString, keyOf } from "../../options/rule.js";
import { PatternMistake } from "../../time/strftime.js";
import { aZone, LOCAL } from "../../time/zone.js";
import { defineFormat, type Encoder, type Format, markFormatFactory, markMicroseconds } from "../format.js";
import { LEVEL_NAME_RULES, type LevelNameOptions } from "../level-names.js";
import { type Dialect, parseDialect } from "./dialects/dialect.js";
import { easylogging } from "./dialects/easylogging.js";
import { elog } from "./dialects/elog.js";
import { humble } from "./dialects/humble.js";
import { logit } from "./dialects/logit.js";
import { serenity } from "./dialects/serenity.js";
import { spdlog } from "./dialects/spdlog.js";
import { parseLayout } from "./parse-layout.js";
import { type Getter, Layout, sequence } from "./part.js";

const DIALECTS = { spdlog, logit, elog, serenity, humble, easylogging };

type Placeholders = Readonly<Record<string, (event: LogEvent) => unknown>>;

export interface PatternOptions extends LevelNameOptions {
  /** Reads the text as one of the C++ loggers would. */
  readonly dialect?: keyof typeof DIALECTS;
  /** `"UTC"`, `"local"` or a name such as `"Europe/Paris"`. Local by default, and UTC for `logit`. */
  readonly timeZone?: string;
  /** Other layouts for some levels, and for events from `verbose`. */
  readonly levels?: Readonly<Partial<Record<Level | "verbose", string>>>;
  /** Names of your own: `{name}`, or `%name` in a dialect. */
  readonly placeholders?: Placeholders;
}

/** What a layout prints that a logger does not record unless it is asked to. */
export type Needs = Layout["needs"];

const needs = new WeakMap<Format, Needs>();

export const needsOf = (format: Format): Needs | undefined => needs.get(format);

export const PATTERN_RULES = {
  ...LEVEL_NAME_RULES,
  dialect: keyOf(DIALECTS),
  timeZone: aZone,
  levels: optionsOf("levels", { ...byLevel(() => aString), verbose: aString }),
  placeholders: accepting<Placeholders>(
    "an object of functions",
    (value) =>
      Object(value) === value &&
      Object.entries(value!).every(([key, each]) => key !== "" && typeof each === "function"),
  ),
};

/**
 * A line laid out by a pattern, which is compiled once. A mistake in it throws, with its place.
 *
 * @example pattern("[{time:%F %T.%L}] {color}{level:<5}{/color} [{logger}] {message} {fields}")
 */
export function pattern(text: string, options: PatternOptions = {}): Format {
  readValue("pattern", "text", text, aString);
  const {
    dialect: name,
    timeZone,
    levels = {},
    levelNames = {},
    placeholders = {},
  } = readOptions("pattern", options, PATTERN_RULES);
  const dialect = name && DIALECTS[name];
  const custom = Object.fromEntries(
    Object.entries(placeholders).map(([key, get]) => [key.replace(/^%(?=.)/, ""), guarded(get)]),
  );
  const layout = new Layout(timeZone ?? dialect?.zone ?? LOCAL, custom, levelNames);
  const usual = compile(text, dialect, layout);
  const variant = (own: string | undefined): Encoder | undefined =>
    own === undefined ? own : compile(own, dialect, layout);
  const encoders = LEVELS.map((level) => variant(levels[level]) ?? usual);
  const verbose = variant(levels.verbose);

  const format = defineFormat((out, event, palette) => {
    const encode = verbose && event.verbosity !== undefined ? verbose : encoders[rankOf(event.level)]!;
    encode(out, event, palette);
  });
  needs.set(format, layout.needs);
  return markMicroseconds(format, layout.needs.microseconds);
}

markFormatFactory(pattern);

function compile(source: string, dialect: Dialect | undefined, layout: Layout): Encoder {
  const text = source.replace(/\r?\n$/, "");
  try {
    if (!dialect) refuseDialectFlags(text);
    const parts = dialect ? parseDialect(text, dialect, layout) : parseLayout(text, layout);
    // A colour range that is left open would colour every later line.
    return sequence(layout.inColor ? [...parts, ...parseLayout("{/color}", layout)] : parts);
  } catch (error) {
    if (!(error instanceof PatternMistake)) throw error;
    const from = Math.max(0, error.index - 60);
    const picture = `${text.slice(from, from + 100).replace(/\s/g, " ")}\n    ${" ".repeat(error.index - from)}^`;
    throw new SyntaxError(`pattern: at column ${error.index + 1}, ${error.message}\n    ${picture}`, { cause: error });
  }
}

/** A C++ logger's pattern would print itself, and no message. Only the flags of a time may lie in its braces. */
function refuseDialectFlags(text: string): void {
  const flag = /\{[\w/]/.test(text) ? null : /%[-=]?\d*!?[a-zA-Z+]/.exec(text);
  if (!flag) return;
  const names = Object.keys(DIALECTS).join(", ");
  const advice = `Write "{message}" and the like, or give the option dialect: one of ${names}`;
  throw new PatternMistake(`${show(flag[0])} is a flag of another logger's pattern. ${advice}`, flag.index);
}

/** A user's placeholder that throws costs its own place in the line, not the line. */
function guarded(get: (event: LogEvent) => unknown): Getter {
  return (event) => {
    try {
      return new Capture(DEFAULT_CAPTURE).value(get(event));
    } catch (error) {
      reportFailure("pattern", error);
      return thrownMarker(error);
    }
  };
}
