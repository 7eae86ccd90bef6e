import type { Fate, Kind, Lane } from "../protocol.js";

const DAY = 86_400_000;

export const countText = (count: number): string => count.toLocaleString("en");

export const counted = (count: number, noun: string): string => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;

export const kindText = (kind: Kind): string => (kind === "none" ? "no level" : kind);

export function durationText(ms: number): string {
  if (ms < 1000) return `${Math.round(ms)} ms`;
  if (ms < 100_000) return `${(ms / 1000).toFixed(1)} s`;
  return ms < 6_000_000 ? `${Math.round(ms / 60_000)} min` : `${(ms / 3_600_000).toFixed(1)} h`;
}

/** A wall time, as exactly as steps of this length call for. */
export function timeText(wall: number, step: number, withDate = false): string {
  const [date, clock] = new Date(wall).toISOString().split("T") as [string, string];
  const time = clock.slice(0, step < 1000 ? 12 : step < 60_000 ? 8 : 5);
  if (step >= DAY) return date;
  return withDate ? `${date} ${time}` : wall % DAY === 0 && step >= 60_000 ? date : time;
}

/** The last folders of a site's path, which are the ones that tell it from others. */
export function shortSite(site: string, parts = 3): string {
  const all = site.split(/[/\\]/);
  return (parts > 1 && all.length > parts ? "…/" : "") + all.slice(-parts).join("/");
}

const FATES: Record<Fate, string> = {
  complete: "completed",
  error: "failed",
  unsubscribe: "unsubscribed",
  open: "still open",
  "run ended": "ended with its run",
  unknown: "no end logged",
  missing: "events are missing",
};

/** How a lane stands, in two short lines. */
export function fateText({ fate, start, until }: Lane, offset: number): [string, string] {
  const isInDoubt = fate === "unknown" || fate === "missing";
  return [FATES[fate], isInDoubt ? `last heard ${timeText(until + offset, 1000)}` : durationText(until - start)];
}
