import type { Site } from "../events/log-event.js";

/** The stacks from which the code that has subscribed to a tap is found. Each starts with a frame of rxlog's. */
export interface SubscriberStacks {
  readonly subscribed: string;
  /** Where the tap was made, if sites were wanted at that time. */
  readonly made: string | undefined;
}

/** Each RxJS operator between a tap and its subscriber adds about six frames. */
export const SUBSCRIBE_FRAMES = 600;

/** `captureStack`, `tapLog` and its caller. */
export const MAKE_FRAMES = 3;

/** Installed packages, also as a dev server has prebundled them. */
const PACKAGE = /(^|[/\\])(node_modules|\.?vite[/\\]deps\w*)[/\\]/;

/** This file, as source or as built. What stands before the match is rxlog's folder. */
const THIS_FILE = /(dist[/\\]node[/\\]chunk-\w+|(dist[/\\](cjs[/\\])?)?src[/\\]loggers[/\\]subscriber-site)\.c?[jt]s$/;

export const isInPackage = (file: string): boolean => PACKAGE.test(file);

export function captureStack(frames: number): string {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = frames;
  const { stack = "" } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return stack;
}

/** The frames of a stack that are the program's own, and not rxlog's, RxJS's or a framework's. */
export function ownFrames([top, ...frames]: readonly Site[]): Site[] {
  const at = top?.file.search(THIS_FILE) ?? -1;
  // In a bundle with no source map, rxlog's frames cannot be told from the program's.
  if (!top || (at < 0 && !isInPackage(top.file))) return [];
  const folder = top.file.slice(0, at);
  const isRxlog = (file: string): boolean =>
    at >= 0 && file.startsWith(folder) && /^(dist|src|operators|sinks|integrations)[/\\]/.test(file.slice(at));
  return frames.filter(({ file }) => !isInPackage(file) && !isRxlog(file));
}

/** The code that has subscribed, or else the place where the tap was made. */
export function subscriberSite(subscribed: readonly Site[], made: readonly Site[]): Site | undefined {
  return ownFrames(subscribed)[0] ?? made[MAKE_FRAMES - 1];
}
