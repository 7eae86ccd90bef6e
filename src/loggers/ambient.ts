import { OFF } from "../events/level.js";
import { shared } from "../runtime/shared.js";
import type { Binding } from "./binding.js";

/** What a logger reads of a context: its fields, and the rank that replaces the logger's level, if it has one. */
export interface AmbientContext extends Binding {
  readonly level?: number | undefined;
}

/** Where loggers find the present context. It is empty, and costs nothing, until the first context is made. */
export const ambient = shared("ambient", () => ({
  current: undefined as (() => AmbientContext | undefined) | undefined,
}));

const NO_LEVEL = OFF + 1;

/** The lowest rank that any context has had as its level. A disabled call below it need not look for its context. */
export const contextLevels = shared("context levels", () => ({ lowest: NO_LEVEL }));

/** The rank that the present context puts in place of every logger's level, if it has one. */
export function contextLevel(): number | undefined {
  return contextLevels.lowest === NO_LEVEL ? undefined : ambient.current?.()?.level;
}
