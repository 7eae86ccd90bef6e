import { isError } from "../capture/kinds.js";
import { nodeProcess } from "../runtime/builtin.js";

export const FATAL_ACTIONS = ["continue", "throw", "exit"] as const;

/** What follows a fatal call, after the drain. Where there is no process to exit, `"exit"` throws. */
export type FatalAction = (typeof FATAL_ACTIONS)[number];

export function endOnFatal(action: FatalAction, message: string | undefined, args: readonly unknown[]): void {
  if (action === "continue") return;
  if (action === "exit") nodeProcess?.exit(1);
  const cause = args.find(isError);
  throw new Error(
    message ?? args.find((arg) => typeof arg === "string") ?? cause?.message ?? "fatal",
    cause && { cause },
  );
}
