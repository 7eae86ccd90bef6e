import { join, parse, type ParsedPath } from "node:path";
import { escapeRegExp } from "../runtime/escape-reg-exp.js";
import { parseTime, timeFormatter } from "../time/strftime.js";
import { DAY, type Zone } from "../time/zone.js";
import {
  type Archive,
  archivesAmong,
  compareOrder,
  GZIP,
  type Lister,
  namesIn,
  type Naming,
  wordsOf,
} from "./naming.js";

interface Style {
  /** What stands before and after an archive's own part of its name. */
  frame(live: ParsedPath): [before: string, after: string];
  /** That part, with a group for each number in it. */
  readonly part: string;
  /** Set where a higher number means an older archive. */
  readonly shifts?: true;
  next(archives: readonly Archive[], date: string): string;
}

const highest = (archives: readonly Archive[]): number => archives.at(-1)?.order.at(-1) ?? 0;

export const STYLES = {
  /** `app.2026-03-01.1.log` */
  dated: {
    frame: ({ name, ext }) => [`${name}.`, ext],
    part: String.raw`(\d{4})-(\d\d)-(\d\d)\.(\d{1,15})`,
    next(archives, date) {
      const day = date.split("-").map(Number).join();
      return `${date}.${highest(archives.filter(({ order }) => order.slice(0, 3).join() === day)) + 1}`;
    },
  },
  /** `app_01.log`, with the highest number the newest */
  numbered: {
    frame: ({ name, ext }) => [`${name}_`, ext],
    part: String.raw`(0[1-9]|[1-9]\d{1,6})`,
    next: (archives) => String(highest(archives) + 1).padStart(2, "0"),
  },
  /** `app.log.1`, with 1 the newest */
  shifted: { frame: ({ base }) => [`${base}.`, ""], part: String.raw`([1-9]\d{0,6})`, shifts: true, next: () => "1" },
} satisfies Record<string, Style>;

export type ArchiveStyle = keyof typeof STYLES;

/** Names for a live file that keeps its name. */
export function fixedNaming(path: string, styleName: ArchiveStyle, zone: Zone, lister: Lister = namesIn): Naming {
  const style: Style = STYLES[styleName];
  const live = parse(path);
  const [before, after] = style.frame(live);
  const pathOf = (part: string | number): string => join(live.dir, `${before}${part}${after}`);
  const grammar = new RegExp(`^${escapeRegExp(join(live.dir, before))}${style.part}${escapeRegExp(after)}$`);
  const dateOf = timeFormatter(parseTime("%F"), zone);

  const list = (): Archive[] =>
    archivesAmong(
      lister(live.dir, wordsOf(before)).flatMap((name) => (name.startsWith(before) ? join(live.dir, name) : [])),
      (plainPath) =>
        grammar
          .exec(plainPath)
          ?.slice(1)
          .map((digits) => (style.shifts ? -digits : +digits)),
    );

  return {
    home: { folder: live.dir, name: live.base },
    moves: false,
    livePath: () => path,
    list(time) {
      const archives = list();
      if (styleName !== "dated" || time === Infinity) return archives;
      // What is dated well ahead of the present was written before the clock was set back, so it is the oldest.
      const limit = dateOf(Date.now() + DAY)
        .split("-")
        .map(Number);
      const isAhead = ({ order }: Archive): boolean => compareOrder(order.slice(0, 3), limit) > 0;
      return [...archives.filter(isAhead), ...archives.filter((each) => !isAhead(each))];
    },
    shifts() {
      const archives = style.shifts ? list().filter(({ inTransit }) => !inTransit) : [];
      // With 1 free, an earlier attempt has already shifted them.
      if (archives.at(-1)?.order[0] !== -1) return [];
      return archives.map(({ path, compressed, order }) => [path, pathOf(1 - order[0]!) + (compressed ? GZIP : "")]);
    },
    nextName(_, time, last) {
      const archives = style.shifts ? [] : list();
      const dates =
        last && styleName === "dated"
          ? archives.map(({ order }) =>
              order
                .slice(0, 3)
                .map((part) => String(part).padStart(2, "0"))
                .join("-"),
            )
          : [];
      const today = dateOf(Date.now());
      const date = dates.reduce((latest, each) => (each > latest && each <= today ? each : latest), dateOf(time));
      return pathOf(style.next(archives, date));
    },
  };
}
