import { aLevel, byLevel, type Level, LEVELS } from "../../src/events/level.js";
import { show } from "../../src/options/read-options.js";
import { anObject, type Rule } from "../../src/options/rule.js";

export interface Levels {
  readonly values: Record<string, number>;
  readonly labels: Record<number, string>;
}

export const STANDARD = /* @__PURE__ */ byLevel((_, rank) => 10 * (rank + 1));

export const someLevels: Rule<Record<string, number>> = {
  allowed: "an object of numbers",
  read: (value) =>
    anObject().read(value) && Object.values(value!).every(Number.isFinite)
      ? (value as Record<string, number>)
      : undefined,
};

export function levelsOf(values: Record<string, number>): Levels {
  // As in pino, `silent` is there to be looked up, and is not listed.
  return {
    values: Object.defineProperty({ ...values }, "silent", { value: Infinity }),
    labels: Object.fromEntries(Object.entries(values).map(([name, value]) => [value, name])),
  };
}

/** The number of a level that is given by name or by number. As pino does, it throws for one that is unknown. */
export function valueOf({ values, labels }: Levels, level: unknown): number {
  const name = level === Infinity ? "silent" : typeof level === "number" ? labels[level] : String(level);
  const rank = aLevel.read(name);
  const known = [name, rank === undefined ? undefined : (LEVELS[rank] ?? "silent")];
  const value = known.map((each) => values[each!]).find((each) => typeof each === "number");
  if (value !== undefined) return value;
  throw new TypeError(`unknown level ${show(level)}. The levels are ${Object.keys(values).join(", ")} and silent`);
}

/** One of a user's own levels counts as the standard one at or below it. */
export const nearestLevel = (value: number): Level => LEVELS[Math.min(Math.max(Math.floor(value / 10), 1), 6) - 1]!;
