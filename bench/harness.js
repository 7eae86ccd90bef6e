import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** Runs a task with an empty folder, and removes the folder afterwards. */
export function inFolder(task) {
  const folder = fs.mkdtempSync(join(tmpdir(), "rxlog-bench-"));
  try {
    return task(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** Runs a script in its own process, checks how many lines it wrote into its folder, and returns the JSON it printed. */
export function measure(script, args, lines) {
  return inFolder((folder) => {
    const command = [fileURLToPath(new URL(script, import.meta.url)), join(folder, "app.log"), ...args.map(String)];
    const result = JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8" }));
    requireLines(folder, lines, `${script} ${args.join(" ")}`);
    return result;
  });
}

export function requireLines(folder, expected, what) {
  let lines = 0;
  for (const name of fs.readdirSync(folder)) {
    const [descriptor, block] = [fs.openSync(join(folder, name)), Buffer.alloc(2 ** 20)];
    for (let bytes; (bytes = block.subarray(0, fs.readSync(descriptor, block))).length > 0;)
      for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
    fs.closeSync(descriptor);
  }
  if (lines !== expected) throw new Error(`${what} wrote ${lines} lines, not ${expected}`);
}

export const ROUNDS = Number(process.env.ROUNDS ?? 5);

/** The results of some rounds, in each of which a task runs once. */
export const inRounds = (task) => Array.from({ length: ROUNDS }, task);

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];

/** The median of some ratios. */
export const times = (ratios) =>
  Number.isNaN(ratios[0]) ? "" : `${median(ratios).toFixed(median(ratios) < 10 ? 2 : 0)}x`;

export const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);

export function printHeader(...titles) {
  console.log();
  printRow(...titles);
  printRow(...titles.map(() => "---"));
}
