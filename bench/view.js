// Usage: [ROUNDS=5] node bench/view.js [file|live|marbles]. It needs Chromium, and Linux.
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { median, printHeader, printRow, ROUNDS, times } from "./harness.js";
import { writeSampleLog } from "./sample-log.js";

const COMMAND = fileURLToPath(new URL("../dist/node/cli.js", import.meta.url));
const LINES = 1e6;

/** A flag of the command, the same in the search box, and how many lines they find. A space makes each round's search new. */
const FILTERS = [
  [["--where", "status>=500"], "status>=500", LINES / 100],
  [["--grep", "orders/4711 "], '"orders/4711 "', 199],
];

async function startView(...args) {
  const child = spawn(process.execPath, [COMMAND, "view", ...args], { stdio: ["pipe", "pipe", "inherit"] });
  process.on("exit", () => child.kill());
  const address = String(await once(child.stdout, "data")).trim();
  const snapshot = async (q = "") =>
    (await fetch(`${address}snapshot?${new URLSearchParams({ q, count: 100 })}`)).json();
  return { child, address, snapshot };
}

async function timed(task) {
  const started = performance.now();
  return [await task(), performance.now() - started];
}

async function onFile(path, page) {
  const started = performance.now();
  const { child, address, snapshot } = await startView(path);
  await page.goto(address);
  await page.locator(".row").first().waitFor();
  const first = performance.now() - started;
  while ((await snapshot()).nextId < LINES) await delay(100);
  const whole = (performance.now() - started) / 1000;
  printRow("the first rows of a million events", `${first.toFixed(0)} ms`, `all are read after ${whole.toFixed(1)} s`);
  await page.goto("about:blank");

  for (const [flags, search, expected] of FILTERS) {
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      const [{ matches }, ours] = await timed(() => snapshot(search + " ".repeat(round)));
      const [{ stdout }, theirs] = await timed(() =>
        promisify(execFile)(process.execPath, [COMMAND, path, ...flags], { maxBuffer: 1e9 }),
      );
      const printed = String(stdout).split("\n").length - 1;
      if (matches !== expected || printed !== expected) throw new Error(`${search} found ${matches} and ${printed}`);
      rounds.push([ours, ours / theirs]);
    }
    const ratio = times(rounds.map(([, share]) => share));
    printRow(
      `a search for \`${search}\``,
      `${median(rounds.map(([ms]) => ms)).toFixed(0)} ms`,
      `${ratio} the command's time`,
    );
  }
  const peak = /VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${child.pid}/status`, "utf8"))[1] / 1024;
  printRow("peak memory with those events", `${peak.toFixed(0)} MB`, `${(await snapshot()).firstId} had to go`);
  child.kill();
}

/** The times between the page's frames over ten seconds, shortest first. */
function frameTimes(page) {
  return page.evaluate(async () => {
    const all = [];
    for (let last = performance.now(), end = last + 10_000; last < end; last += all.at(-1)) {
      await new Promise(globalThis.requestAnimationFrame);
      all.push(performance.now() - last);
    }
    return all.sort((a, b) => a - b);
  });
}

async function live(path, page) {
  const { child, address, snapshot } = await startView();
  const lines = fs.readFileSync(path, "latin1").split("\n", 100_000);
  await page.goto(address);
  const gaps = frameTimes(page);
  for (let sent = 0, started = performance.now(); sent < lines.length; await delay(10)) {
    const due = Math.min(Math.ceil((performance.now() - started) * 10) + 1, lines.length);
    if (due > sent) child.stdin.write(`${lines.slice(sent, due).join("\n")}\n`);
    sent = due;
  }
  const sorted = await gaps;
  while ((await snapshot()).nextId < lines.length) await delay(10);
  const p99 = sorted[Math.floor(sorted.length * 0.99)];
  printRow(
    "the page's frames at 10,000 events a second",
    `p99 ${p99.toFixed(0)} ms`,
    `worst ${sorted.at(-1).toFixed(0)} ms`,
  );
  child.kill();
}

/** A real program with `toView`, which has 10,000 subscriptions open and gives them 5,000 values a second in all. */
async function marbles(page) {
  const { child, address, snapshot } = await startView("--listen", "--port", "0");
  const code = `import { Subject } from "rxjs"; import { flush, log$, tapLog, toView } from "rxlog";
    log$.pipe(toView({ port: ${new URL(address).port} })).subscribe();
    const subjects = Array.from({ length: 10_000 }, () => new Subject());
    for (const [n, subject] of subjects.entries()) {
      subject.pipe(tapLog("stream " + (n % 20))).subscribe();
      if (n % 500 === 0) await flush();
    }
    console.log("subscribed");
    for (let sent = 0, started = performance.now(); sent < 50_000; await new Promise((go) => setTimeout(go, 10)))
      for (; sent < Math.min((performance.now() - started) * 5, 50_000); sent++)
        // Half of the values go to the newest lanes, which are the ones that are drawn.
        subjects[sent % 2 ? 9999 - (sent % 281) : sent % 10_000].next({ type: "[Prices] Changed", sent });
    setInterval(() => {}, 1000);`;
  const options = { cwd: fileURLToPath(new URL("..", import.meta.url)), stdio: ["ignore", "pipe", "inherit"] };
  const app = spawn(process.execPath, ["--input-type=module", "-e", code], options);
  process.on("exit", () => app.kill());
  await page.goto(`${address}?tab=marbles`);
  await once(app.stdout, "data");
  const sorted = await frameTimes(page);
  while ((await snapshot()).nextId < 60_000) await delay(100);
  const { openLanes } = await snapshot();
  if (openLanes !== 10_000) throw new Error(`the page has ${openLanes} open lanes`);
  printRow(
    "its frames at 10,000 lanes and 5,000 values a second",
    `p99 ${sorted[Math.floor(sorted.length * 0.99)].toFixed(0)} ms`,
    `worst ${sorted.at(-1).toFixed(0)} ms`,
  );
  app.kill();
  child.kill();
}

const executablePath = spawnSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).stdout.trim();
printHeader("rxlog view", "rxlog", "Beside");
if (executablePath) {
  const { chromium } = await import("./peers/node_modules/playwright-core/index.mjs");
  const folder = fs.mkdtempSync(join(tmpdir(), "rxlog-bench-"));
  const browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
  try {
    const path = join(folder, "app.log");
    writeSampleLog(path, LINES);
    const sections = { file: (page) => onFile(path, page), live: (page) => live(path, page), marbles };
    for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections)) {
      const page = await browser.newPage();
      await sections[name](page);
      await page.close();
    }
  } finally {
    await browser.close();
    fs.rmSync(folder, { recursive: true });
  }
} else printRow("all", "skipped", "needs Chromium");
