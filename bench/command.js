// Usage: [ROUNDS=5] node bench/command.js
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inFolder, inRounds, median, printHeader, printRow, requireLines, times } from "./harness.js";
import { writeSampleLog } from "./sample-log.js";

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const PEAK = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS / 1024))';
const LINES = 1e6;

/** Runs a command that prints into a file, and returns its seconds and, for one of Node, its peak memory in MB. */
function run([command, ...args], lines, input) {
  return inFolder((folder) => {
    const stdio = [fs.openSync(input ?? "/dev/null", "r"), fs.openSync(join(folder, "out"), "w"), "pipe"];
    const started = performance.now();
    const { stderr } = spawnSync(command, args, { stdio });
    const seconds = (performance.now() - started) / 1000;
    stdio.slice(0, 2).forEach((descriptor) => fs.closeSync(descriptor));
    requireLines(folder, lines, command);
    return { seconds, memory: Number(stderr) };
  });
}

const rxlog = (lines, ...args) => run([process.execPath, "--import", PEAK, at("../dist/node/cli.js"), ...args], lines);

function race(title, peer, ours, theirs) {
  const rounds = inRounds(() => [ours().seconds, theirs().seconds]);
  const ratio = times(rounds.map(([a, b]) => b / a));
  printRow(title, `${median(rounds.map(([a]) => a)).toFixed(2)} s`, `${ratio} the rate of ${peer}`);
}

inFolder((folder) => {
  const [small, large] = [join(folder, "small.log"), join(folder, "large.log")];
  writeSampleLog(small, LINES);
  printHeader("The command", "rxlog", "Beside");
  race(
    "printing 200 MB",
    "pino-pretty",
    () => rxlog(LINES, small),
    () => run([process.execPath, at("peers/node_modules/pino-pretty/bin.js"), "--singleLine"], LINES, small),
  );
  if (spawnSync("jq", ["--version"]).error) printRow("`--level error`", "skipped", "needs jq");
  else
    race(
      "`--level error` on 200 MB",
      "jq's `select`",
      () => rxlog(LINES / 100, small, "--level", "error"),
      () => run(["jq", "-c", 'select(.level == "error")', small], LINES / 100),
    );

  writeSampleLog(large, 10 * LINES);
  const [less, more] = [rxlog(LINES, small).memory, rxlog(10 * LINES, large).memory];
  printRow("peak memory, printing 2 GB", `${more.toFixed(0)} MB`, `${times([more / less])} that for 200 MB`);
  race(
    "`--tail 100` on 2 GB",
    "the same on 200 MB",
    () => rxlog(100, large, "--tail", "100"),
    () => rxlog(100, small, "--tail", "100"),
  );
});
