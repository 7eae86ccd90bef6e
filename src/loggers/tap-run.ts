import { shared } from "../runtime/shared.js";
import type { SubscriberStacks } from "./subscriber-site.js";

/** What has caused a subscription. */
export interface Cause {
  readonly parent: string;
  readonly feeds: boolean;
}

/** What all the taps of one process or page load share. */
export const tapRun = /* @__PURE__ */ shared("taps", () => ({
  id: undefined as string | undefined,
  lanes: 0,
  /** How many subscriptions have logged a step and have not ended. */
  open: 0,
  /** Whether a `"muted"` step is the last that was logged. */
  isMuted: false,
  /** The cause of a subscription that begins now. */
  cause: undefined as Cause | undefined,
  /** The cause of a subscription that feeds one of these subscribers, and begins at any other time. */
  causes: new WeakMap<object, Cause>(),
  /** Each `toView` is told where every subscription was made, whether or not call sites are on. */
  stackListeners: new Set<(lane: string, stacks: SubscriberStacks) => void>(),
}));

/** It is made on first use, because a Worker has no random numbers while it loads. */
export function runId(): string {
  return (tapRun.id ??= Math.random().toString(36).slice(2, 10));
}
