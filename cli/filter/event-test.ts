import { rankOf } from "../../src/events/level.js";
import type { LogEvent } from "../../src/events/log-event.js";
import { globsTest } from "../../src/loggers/glob.js";
import { isUnparsed } from "../../src/reading/parse-line.js";
import { parseWhere } from "./where.js";

/** What an event has to be. */
export interface Criteria {
  /** The least rank of its level. */
  readonly threshold?: number;
  readonly since?: number;
  readonly until?: number;
  readonly loggers?: readonly string[] | undefined;
  /** Expressions that all have to hold. */
  readonly where?: readonly string[] | undefined;
  /** Texts of which it has to have one. */
  readonly grep?: readonly string[] | undefined;
}

/** A record is not judged by a part that it lacks, since it may be the one that matters. A wrong expression throws. */
export function eventTest<T extends LogEvent>(criteria: Criteria, textOf: (event: T) => string): (event: T) => boolean {
  const { threshold = 0, since = -Infinity, until = Infinity, loggers, where = [], grep } = criteria;
  const tests: ((event: T) => boolean)[] = [];
  if (threshold > 0) tests.push(({ level, lacks }) => rankOf(level) >= threshold || lacks?.includes("level") === true);
  if (since > -Infinity || until < Infinity)
    tests.push(({ time, lacks }) => (time >= since && time < until) || lacks?.includes("time") === true);
  if (loggers) {
    const fits = globsTest([...loggers]);
    tests.push((event) => fits(event.logger) || isUnparsed(event));
  }
  tests.push(...where.map(parseWhere));
  if (grep) {
    const words = grep.map((each) => each.toLowerCase());
    tests.push((event) => {
      const text = textOf(event);
      return words.some((word) => text.includes(word));
    });
  }
  return allOf(tests);
}

export function allOf<T>(tests: readonly ((item: T) => boolean)[]): (item: T) => boolean {
  return tests.length === 0 ? () => true : tests.reduce((first, second) => (item) => first(item) && second(item));
}
