import fs from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { escapeRegExp } from "../runtime/escape-reg-exp.js";
import { parseTime, timeFormatter } from "../time/strftime.js";
import { TIME_FLAGS } from "../time/time-flags.js";
import type { Zone } from "../time/zone.js";
import { statIfPresent } from "./descriptors.js";
import { archivesAmong, compareOrder, GZIP, type Lister, namesIn, type Naming, wordsOf } from "./naming.js";

const FLAG = /%(?:-?:*|\d)[^]/g;

/** The flags that tell a file's age, the weightiest first. */
const WEIGHTS = "sYGymjVUWdeHkMS";

/** What the other flags can come out as. */
const SHAPES: Record<string, string> = { z: String.raw`[+-][\d:]+`, Z: String.raw`[A-Z]+[\d:+-]*`, "%": "%" };
const DIGITS: Record<string, string> = {
  s: "{9,}",
  Y: "{4}",
  G: "{4}",
  j: "{3}",
  u: "",
  w: "",
  L: "+",
  f: "+",
  N: "+",
};

/** Whether a path has strftime flags. */
export function isTimed(path: string): boolean {
  return path.replaceAll("%%", "").includes("%");
}

export function escapeFlags(text: string): string {
  return text.replaceAll("%", "%%");
}

/** Makes a path absolute. A `%` in the name of a folder that exists, the working folder too, is no flag. */
export function resolvePattern(path: string): string {
  const absolute = resolve(path);
  let folder = dirname(absolute);
  while (folder.includes("%") && folder !== dirname(folder) && !fs.existsSync(folder)) folder = dirname(folder);
  return escapeFlags(folder) + absolute.slice(folder.length);
}

/**
 * Names for a live file that is named by its time, such as `app.2026-03-01.log`. Earlier ones are its archives, and a
 * full one becomes `app.2026-03-01.1.log`.
 */
export function timedNaming(pattern: string, zone: Zone, lister: Lister = namesIn): Naming {
  const livePath = timeFormatter(parseTime(pattern), zone);
  const expanded = expand(pattern);
  const extension = extname(expanded).includes("%") ? "" : extname(expanded);
  const stemOf = (path: string): string => path.slice(0, path.length - extension.length);
  const letters = (expanded.match(FLAG) ?? []).map((flag) => flag.at(-1)!);
  const grammar = new RegExp(String.raw`^${shapeOf(stemOf(expanded))}(?:\.(\d{1,9}))?${escapeRegExp(extension)}$`);
  const namesTellAge =
    letters.some((letter) => "sYGy".includes(letter)) && !letters.some((letter) => "aAbBIluw".includes(letter));

  const { folder, segments } = splitPattern(expanded, isTimed);
  const wordsIn = (segment: string): string[] => wordsOf(segment.replaceAll("%%", "-").replace(FLAG, "\0"));
  const candidates = (): string[] => pathsUnder(folder, segments.map(wordsIn), lister);

  function orderOf(plainPath: string, path: string): number[] | undefined {
    const groups = grammar.exec(plainPath)?.slice(1);
    if (!groups) return undefined;
    const age = namesTellAge
      ? [...WEIGHTS].map((letter) => Number(groups[letters.indexOf(letter)] ?? 0))
      : [statIfPresent(path)?.mtimeMs ?? Infinity];
    return [...age, Number(groups.at(-1) ?? Infinity)];
  }

  return {
    home: { folder, name: basename(expanded).replace(/[%:]/g, "") },
    moves: true,
    livePath,
    list(time) {
      const all = archivesAmong(candidates(), orderOf);
      if (time === Infinity) return all;
      const live = livePath(time);
      const limit = orderOf(live, live)!;
      // A later name is the live file of a writer that has already moved on.
      return all.filter(
        ({ path, order, inTransit }) =>
          path !== live && (inTransit || path === live + GZIP || compareOrder(order, limit) < 0),
      );
    },
    shifts: () => [],
    nextName(path) {
      const number = grammar.exec(path)?.at(-1);
      const stem = number === undefined ? stemOf(path) : stemOf(path).slice(0, -number.length - 1);
      const start = `${basename(stem)}.`;
      const numbers = lister(dirname(path), wordsOf(start)).map((name) =>
        name.startsWith(start) ? parseInt(name.slice(start.length)) || 0 : 0,
      );
      return `${stem}.${numbers.reduce((a, b) => Math.max(a, b), 0) + 1}${extension}`;
    },
  };
}

/** The folder before a pattern's first segment that varies, and the segments from there on. */
export function splitPattern(
  pattern: string,
  varies: (segment: string) => boolean,
): { folder: string; segments: string[] } {
  const segments = pattern.split(sep);
  const fixed = segments.splice(0, segments.findIndex(varies));
  return { folder: dirname(join(fixed.join(sep) + sep, "x")).replaceAll("%%", "%"), segments };
}

/** The paths as deep under a folder as there are lists of words, one for each level. */
export function pathsUnder(folder: string, levels: readonly (readonly string[])[], lister: Lister): string[] {
  return levels.reduce<string[]>(
    (paths, words) => paths.flatMap((path) => lister(path, words).map((name) => join(path, name))),
    [folder],
  );
}

/** Spells out the flags that stand for others, such as `%F`. */
export function expand(pattern: string): string {
  return pattern.replace(FLAG, (flag) => {
    const meaning = TIME_FLAGS[flag.slice(1)];
    return typeof meaning === "string" ? expand(meaning) : flag;
  });
}

/** A regular expression for the names that a pattern can give, with a group for each flag. */
export function shapeOf(pattern: string): string {
  const flags = (pattern.match(FLAG) ?? []).map((flag) => {
    const letter = flag.at(-1)!;
    if ("aAbBpP".includes(letter)) return "([A-Za-z]{2,9})";
    return `(${SHAPES[letter] ?? (flag[1] === "-" || "ekl".includes(letter) ? " ?\\d+" : `\\d${DIGITS[letter] ?? "{2}"}`)})`;
  });
  return pattern
    .split(FLAG)
    .map((text, index) => escapeRegExp(text) + (flags[index] ?? ""))
    .join("");
}
