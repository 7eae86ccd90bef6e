import { messageOf } from "../src/runtime/message-of.js";

export const FAILURE = 1;
export const MISUSE = 2;

/** Prints what is wrong, and sets the exit status. */
export function complain(status: number, error: unknown, prefix = ""): void {
  const message = (prefix + messageOf(error)).replace(/^rxlog: /, "").replace(/[^\P{Cc}\n]/gu, " ");
  console.error("%s", `rxlog: ${message}${status === MISUSE ? "\nSee rxlog --help" : ""}`);
  process.exitCode = status;
}
