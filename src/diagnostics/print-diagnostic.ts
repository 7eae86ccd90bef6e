import { messageOf } from "../runtime/message-of.js";
import { afterRealDelay } from "../runtime/real-timers.js";
import { shared } from "../runtime/shared.js";
import type { Diagnostic } from "./diagnostic.js";
import { atExit } from "../lifecycle/exit.js";
import { runExclusive } from "../lifecycle/dispatcher.js";

const WINDOW = 10_000;
const LINES_PER_WINDOW = 10;

const state = shared("printed", () => ({ lines: 0, dropped: 0, failures: 0 }));

/** Prints a diagnostic that nobody listens for. Past a few lines it only counts, and then prints the totals. */
export function printDiagnostic(diagnostic: Diagnostic): void {
  if (state.lines === 0) afterRealDelay(WINDOW, endWindow);
  if (state.lines++ < LINES_PER_WINDOW) {
    const what = diagnostic.kind === "failed" ? messageOf(diagnostic.error) : `dropped ${events(diagnostic.count)}`;
    return print(`${diagnostic.source}: ${what}`);
  }
  if (state.dropped + state.failures === 0) {
    const cancel = atExit("summary", endWindow);
    afterRealDelay(WINDOW, cancel);
  }
  if (diagnostic.kind === "failed") state.failures++;
  else state.dropped += diagnostic.count;
}

function endWindow(): void {
  const { dropped, failures } = state;
  state.lines = state.dropped = state.failures = 0;
  if (dropped + failures > 0) print(`${failures} more failures, and ${events(dropped)} more dropped. See diagnostics$`);
}

function events(count: number): string {
  return count === 1 ? "1 event" : `${count} events`;
}

function print(line: string): void {
  try {
    runExclusive(() => console.error("%s", `rxlog: ${line.replace(/[\0-\x1f\x7f-\x9f]+/g, " ")}`));
  } catch {
    // There is nowhere left to tell.
  }
}
