import { realNow } from "../src/runtime/real-timers.js";

const FIRST_AFTER = 1000;
const INTERVAL = 200;

/** Shows how much has been read, where somebody watches stderr and the output goes elsewhere. */
export function progress(expected: number): ((bytes: number) => void) | undefined {
  if (!process.stderr.isTTY || process.stdout.isTTY) return undefined;
  let total = 0;
  let due = realNow() + FIRST_AFTER;
  let isShown = false;
  process.on("exit", () => isShown && process.stderr.write("\r\x1b[K"));
  return (bytes) => {
    total += bytes;
    if (realNow() < due) return;
    [due, isShown] = [realNow() + INTERVAL, true];
    const share = total <= expected ? `, ${Math.floor((100 * total) / expected)}%` : "";
    process.stderr.write(`\rrxlog: read ${(total / 2 ** 20).toFixed(1)} MB${share}\x1b[K`);
  };
}
