import { isFields } from "./fields.js";
import type { LogEvent } from "./log-event.js";

export const STEPS = ["subscribe", "next", "error", "complete", "unsubscribe"] as const;

/** What has happened to a subscription. */
export type Step = (typeof STEPS)[number];

/** The field `tap` of an event from `tapLog`. It is a stored format. */
export type Tap = {
  /** `"muted"` says that a subscription has ended at a level that is no longer logged, and that others may have too. */
  readonly step: Step | "muted";
  /** The subscription's id, unique among all runs. */
  readonly lane: string;
  /** The lane that has caused this subscription. */
  readonly parent?: string | undefined;
  /** The id of the process, or of the page load. */
  readonly run: string;
  readonly name: string;
  /** True if the parent is downstream of this lane, and so is fed by it. */
  readonly feeds?: boolean | undefined;
  /** How many subscriptions the run has logged, and how many of them are open after this step. A viewer notices by these what it has missed. */
  readonly lanes?: number | undefined;
  readonly open?: number | undefined;
  /** The text on a value's marble. */
  readonly label?: string | undefined;
  /** On a subscribe event, the process. A viewer on the same host can see whether it is alive. */
  readonly pid?: number | undefined;
  readonly host?: string | undefined;
};

export const isEnd = (step: Tap["step"]): boolean => step === "error" || step === "complete" || step === "unsubscribe";

/** What an event says about a tapped subscription, if anything. */
export function tapOf({ fields, message }: Pick<LogEvent, "fields" | "message">): Tap | undefined {
  const { tap } = fields;
  if (!isFields(tap) || typeof tap.lane !== "string" || typeof tap.run !== "string") return undefined;
  if (tap.step !== "muted" && !STEPS.includes(tap.step as Step)) return undefined;
  return (typeof tap.name === "string" ? tap : { ...tap, name: message.replace(/ \w+$/, "") }) as Tap;
}
