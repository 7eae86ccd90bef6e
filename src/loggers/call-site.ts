import { originalSite } from "#src/loggers/original-site";
import { KeyTable } from "../events/key-table.js";
import { aLevel, type LevelName, OFF, TRACE } from "../events/level.js";
import type { Site } from "../events/log-event.js";
import { optionsOf } from "../options/read-options.js";
import { aName, anInteger, aRegExp, either, type Rule } from "../options/rule.js";
import { nodeProcess } from "../runtime/builtin.js";
import { shared } from "../runtime/shared.js";
import { parseFrame, pathOf } from "./stack-frame.js";

export interface CallSiteOptions {
  /** The level from which sites are recorded. All by default. */
  readonly level?: LevelName;
  /** Files under this folder are named relative to it. */
  readonly basePath?: string;
  /** Passes over your own wrapper: so many frames, or those whose file or function matches. */
  readonly skip?: number | RegExp;
}

export interface CallSiteSettings {
  readonly level: number;
  readonly basePath?: string;
  readonly skip?: number | RegExp;
}

/** A function that user code has called. The site is that call. */
export type Entry = (...args: never[]) => unknown;

const detailed = optionsOf("callSite", {
  level: aLevel,
  basePath: aName,
  skip: either(anInteger(0, 50), aRegExp),
});

export const aCallSite: Rule<CallSiteSettings> = {
  allowed: `true, false, a level, or ${detailed.allowed}`,
  read(value) {
    const level = typeof value === "boolean" ? (value ? TRACE : OFF) : aLevel.read(value);
    const given = level === undefined ? detailed.read(value) : { level };
    if (!given?.basePath) return given && { level: TRACE, ...given };
    const folder = nodeProcess?.getBuiltinModule("path").resolve(pathOf(given.basePath)) ?? given.basePath;
    return { level: TRACE, ...given, basePath: folder.replace(/[/\\]$/, "") };
  },
};

const recorders = shared("sites", () => ({ count: 0 }));

/** Whether any logger has call sites switched on. */
export const sitesAreRecorded = (): boolean => recorders.count > 0;

export function countSiteRecorder(before: CallSiteSettings, after: CallSiteSettings): void {
  recorders.count += Number(after.level < OFF) - Number(before.level < OFF);
}

/** Parsing and mapping a frame costs more than taking it, so each is done once. */
const frames = /* @__PURE__ */ new KeyTable((frame: string) => {
  const site = parseFrame(frame);
  return { site: site && originalSite(site) };
}, 5000);

/** Where `entry` was called from, or `undefined` if the runtime does not tell. */
export function siteOfCall(entry: Entry, { basePath, skip = 0 }: Omit<CallSiteSettings, "level">): Site | undefined {
  try {
    const [site] = callers(entry, typeof skip === "number" ? skip + 1 : 12)
      .slice(typeof skip === "number" ? skip : 0)
      .filter(
        (each) => typeof skip === "number" || (each.file.search(skip) < 0 && (each.function ?? "").search(skip) < 0),
      );
    return site && relativeSite(site, basePath);
  } catch {
    return undefined;
  }
}

export function relativeSite(site: Site, basePath: string | undefined): Site {
  const isInside =
    basePath !== undefined && site.file.startsWith(basePath) && /[/\\]/.test(site.file[basePath.length] ?? "");
  return isInside ? { ...site, file: site.file.slice(basePath.length + 1) } : site;
}

/** The sites of a stack's frames, without those inside the runtime. */
export function sitesOf(stack: string): Site[] {
  return stack.split("\n").flatMap((frame) => frames.get(frame).site ?? []);
}

/** At least `count` callers, if there are that many. A frame costs time, so more are taken only if some were native. */
function callers(entry: Entry, count: number, limit = count): Site[] {
  const holder: { stack?: string } = {};
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = limit;
  try {
    Error.captureStackTrace(holder, entry);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
  const sites = sitesOf(holder.stack!);
  return sites.length < count && limit === count ? callers(entry, count, count + 4) : sites;
}
