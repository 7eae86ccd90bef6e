import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { transformSync } from "esbuild";
import { createLogger } from "rxlog";
import sinon from "sinon";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** What to undo after the current test. */
export const cleanUps = [];

/** The diagnostics of the current test. */
export const heard = [];
export const failures = () => heard.filter(({ kind }) => kind === "failed").map(({ error }) => error);
export const dropped = () => heard.reduce((sum, { count = 0 }) => sum + count, 0);

/** A test of volume or of a long wait. It runs in the slow suite, or when SLOW is set. */
export const itSlowly = (title, test) => process.env.SLOW && globalThis.it(`${title} (slow)`, test);

export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

export function temporaryFolder() {
  const folder = fs.mkdtempSync(join(tmpdir(), "rxlog-"));
  cleanUps.push(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const temporaryPath = (name = "app.log") => join(temporaryFolder(), name);

/** A logger whose events run through the operators, and the events that come out. */
export function pipeline(operators = [], options = {}) {
  const log = createLogger(options);
  const events = [];
  const subscription = log.events$.pipe(...operators).subscribe((event) => events.push(event));
  cleanUps.push(() => subscription.unsubscribe());
  return { log, events, subscription, messages: () => events.map(({ message }) => message) };
}

/** The event that one call makes. */
export function eventOf(...args) {
  const { log, events } = pipeline();
  log.info(...args);
  return events[0];
}

export const linesOf = (text) => (text === "" ? [] : text.replace(/\n$/, "").split("\n"));

export function readLines(path) {
  const bytes = fs.readFileSync(path);
  return linesOf((path.endsWith(".gz") ? gunzipSync(bytes) : bytes).toString());
}

/** The field `n` of each JSON line. */
export const numbersOf = (lines) => lines.map((line) => JSON.parse(line).n);

/** A folder's file names, with numbers in numeric order. */
export const filesIn = (folder) => fs.readdirSync(folder).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));

export const allLines = (folder) => filesIn(folder).flatMap((name) => readLines(join(folder, name)));

export async function until(condition, timeout = 20_000) {
  for (const deadline = performance.now() + timeout; !(await condition()); await delay(5)) {
    if (performance.now() > deadline) throw new Error(`timed out waiting for ${condition}`);
  }
}

export const rejectionOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error("expected a rejection")),
    (error) => error,
  );

/** Writes a program that has every export of rxlog in scope, in a folder from which packages resolve. */
export function program(code, name = "main.mjs", folder = temporaryFolder()) {
  const modules = join(folder, "node_modules");
  if (!fs.existsSync(modules)) {
    fs.mkdirSync(modules);
    fs.symlinkSync(root, join(modules, "rxlog"));
    fs.symlinkSync(join(root, "node_modules/rxjs"), join(modules, "rxjs"));
  }
  const path = join(folder, name);
  fs.writeFileSync(path, `import * as rxlog from "rxlog"; Object.assign(globalThis, rxlog); ${code}`);
  return path;
}

/** Starts a process. `done` resolves with how it ended and what it printed. */
export function start(command, args, { env = {}, ...options } = {}) {
  const child = spawn(command, args, {
    env: { ...process.env, FORCE_COLOR: undefined, NO_COLOR: undefined, NODE_OPTIONS: undefined, ...env },
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name]?.setEncoding("utf8").on("data", (text) => (output[name] += text));
  const done = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
  cleanUps.push(() => (child.kill("SIGKILL"), done));
  return { child, output, done };
}

export const startProgram = (code, { flags = [], ...options } = {}) =>
  start(process.execPath, [...flags, program(code)], options);

export const runProgram = (code, options) => startProgram(code, options).done;

/** The path of a system program. Without it the test is skipped, or fails if CI is set. */
export function systemProgram(test, name) {
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  const path = spawnSync("sh", ["-c", 'command -v "$0"', name], { env, encoding: "utf8" }).stdout?.trim();
  return path || unavailable(test, name);
}

export function unavailable(test, what) {
  if (process.env.CI) throw new Error(`${what} is not available`);
  console.warn(`\nskipped: ${what} is not available`);
  test.skip();
}

/** Milliseconds of processor time that a task takes. It tells linear from quadratic work, even on a busy machine. */
export function cpuTimeOf(task) {
  const before = process.cpuUsage();
  task();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Replaces a function of `fs`. The replacement is given the real one first. */
export function injectFault(name, replacement) {
  const real = fs[name];
  return sinon.stub(fs, name).callsFake((...args) => replacement(real, ...args));
}

export const systemError = (code) => Object.assign(new Error(`${code}: injected`), { code });

export const sorted = (numbers) => numbers.toSorted((a, b) => a - b);

/** The first block of code in a page of the manual that contains some text, as JavaScript. */
export function exampleIn(page, text) {
  const blocks = fs.readFileSync(join(root, page), "utf8").matchAll(/^```[jt]s\n([^]*?)^```/gm);
  const [, code] = [...blocks].find(([block]) => block.includes(text));
  return transformSync(code, { loader: "ts" }).code;
}
