import { KINDS, type Timeline } from "./protocol.js";
import { remembering, type Tally } from "./tally.js";
import { stepFor } from "./time-steps.js";

const MOST_BARS = 180;
const FEWEST_BARS = 20;

const counted = remembering<Tally, Map<number, number[]>>();

/** The matches by time and level, in steps that start on the wall clock's round times. */
export function timelineOf(tallies: readonly Tally[], from: number, to: number, offset: number): Timeline | undefined {
  if (!(from < to)) return undefined;
  const step = stepFor(to - from, MOST_BARS);
  const barAt = (time: number): number => Math.floor((time + offset) / step);
  const first = barAt(from);
  const length = Math.max(Math.ceil((to + offset) / step) - first, FEWEST_BARS);
  const bars = Array.from({ length }, () => KINDS.map(() => 0));

  function count({ matches }: Tally): Map<number, number[]> {
    const own = new Map<number, number[]>();
    for (const { time, kind, lacks } of matches) {
      if (lacks?.includes("time")) continue;
      const bar = barAt(time);
      if (!own.has(bar))
        own.set(
          bar,
          KINDS.map(() => 0),
        );
      own.get(bar)![kind]!++;
    }
    return own;
  }

  for (const tally of tallies)
    for (const [bar, counts] of counted(tally, `${step} ${offset}`, () => count(tally)))
      counts.forEach((each, kind) => (bars[bar - first]![kind]! += each));
  return { from: first * step - offset, step, bars };
}
