import { type LevelRule, matchLevelRule } from "./level-rules.js";

/** A call of `setLevel` or `setLevels`. The later one has the higher `order`. */
export interface LevelSetting {
  readonly rules: readonly LevelRule[];
  readonly order: number;
  /** Whether it overrides every earlier setting that it matches, or only those that are no more precise. */
  readonly overrides: boolean;
}

let count = 0;

/** For a logger and those under it. */
export function levelSetting(name: string, rank: number): LevelSetting {
  const prefix = name === "" ? "" : `${name}.`;
  const rules = [
    { name: prefix, rank, precision: prefix.length },
    { name, rank, precision: Infinity },
  ];
  return { rules, order: ++count, overrides: false };
}

export const rulesSetting = (rules: readonly LevelRule[]): LevelSetting => ({ rules, order: ++count, overrides: true });

/** The threshold that some settings give a logger, if any is about it. */
export function rankFor(name: string, settings: readonly LevelSetting[]): number | undefined {
  let winner: LevelRule | undefined;
  for (const { rules, overrides } of [...settings].sort((a, b) => a.order - b.order)) {
    const rule = matchLevelRule(rules, name);
    if (rule && (overrides || rule.precision >= (winner?.precision ?? 0))) winner = rule;
  }
  return winner?.rank;
}
