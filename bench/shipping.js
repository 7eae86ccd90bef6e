// Usage: [ROUNDS=5] [EARLIER=path/to/a/built/checkout] node bench/shipping.js [section...]
import { execFile, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { median, printHeader, printRow, ROUNDS, times } from "./harness.js";

const script = fileURLToPath(new URL("run-shipping.js", import.meta.url));
const env = { PATH: `${process.env.PATH}:/usr/sbin` };
const home = fs.mkdtempSync(join(tmpdir(), "rxlog-bench-"));

/** It counts events by their message, answers 503 while it is down, and refuses a request with a certain event. */
const receiver = { isUp: true, events: 0, requests: 0 };
const server = http.createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray().catch(() => []));
  receiver.requests++;
  if (request.url.startsWith("/stall")) return;
  if (body.includes("too long")) return response.writeHead(400).end();
  if (!receiver.isUp) return response.writeHead(503).end();
  for (let at = 0; (at = body.indexOf("request completed", at) + 1) > 0;) receiver.events++;
  response.end();
});
await once(server.listen(0, "127.0.0.1"), "listening");
const url = `http://127.0.0.1:${server.address().port}`;

async function run(name, settings, isUp = true) {
  receiver.isUp = isUp;
  const args = [script, name, JSON.stringify({ url, ...settings })];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: settings.timeout });
  return JSON.parse(stdout);
}

/** Runs a task with an empty folder, and checks how many events have reached the receiver. */
async function counted(expected, task) {
  const folder = fs.mkdtempSync(join(home, "run-"));
  receiver.events = 0;
  const result = await task(folder);
  if (receiver.events !== expected) throw new Error(`${receiver.events} events arrived, not ${expected}`);
  fs.rmSync(folder, { recursive: true });
  return result;
}

/** One process logs through an outage, and the next sends the backlog. */
const outage = (sink, events) =>
  counted(events, async (folder) => ({
    filling: await run("fill", { sink, folder, events }, false),
    draining: await run("drain", { sink, folder, events }),
  }));

async function compare(title, unit, beside, ours, other, ratio) {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push([await ours(), await other()]);
  const figure = median(rounds.map(([value]) => value)).toFixed(0);
  printRow(title, `${figure} ${unit}`, `${times(rounds.map(ratio))} ${beside}`);
}

const cost = ([ours, other]) => ours / other;
const rate = ([ours, other]) => other / ours;

/** The entry of an earlier release, if one is to be measured too. */
const earlier = process.env.EARLIER && createRequire(join(process.env.EARLIER, "package.json")).resolve("rxlog");

/** Prints what `measure` says of this build, beside what it says of the earlier one. */
async function describe(title, measure) {
  const inNewFolder = (build) => measure({ build, folder: fs.mkdtempSync(join(home, "run-")), timeout: 70_000 });
  const failure = ({ killed, stderr }) =>
    killed ? "not done in 70 s" : /\bE[A-Z]{4,}\b|$/.exec(stderr)[0] || "failed";
  printRow(title, await inNewFolder("rxlog"), earlier ? `earlier: ${await inNewFolder(earlier).catch(failure)}` : "");
}

const sections = {
  async healthy() {
    if (!earlier) return;
    const events = 2e5;
    for (const sink of ["toHttp", "toOtlp"]) {
      for (const isSpooled of [false, true]) {
        const timeOf = (build) => () =>
          counted(
            events,
            async (folder) => (await run(isSpooled ? "spooled" : "direct", { sink, events, build, folder })).ns,
          );
        const title = `\`${sink}\` ${isSpooled ? "with" : "without"} a spool, to a healthy receiver`;
        await compare(title, "ns", "the earlier rate", timeOf("rxlog"), timeOf(earlier), rate);
      }
    }
  },

  async trouble() {
    await describe("finding one bad event in 500", async (settings) => {
      receiver.events = receiver.requests = 0;
      await run("oneBad", { ...settings, events: 500 });
      return `${receiver.requests} requests, ${receiver.events} events arrive`;
    });

    await describe("subscribing to a spool that 1,440 runs left", async (settings) => {
      const apart = fs.mkdtempSync(join(home, "runs-"));
      await run("leaveRuns", { ...settings, folder: apart, events: 1440 }, false);
      for (const path of fs.readdirSync(apart, { recursive: true }).filter((each) => each.includes("v1.")))
        fs.renameSync(join(apart, path), join(settings.folder, basename(path)));
      const { ns, descriptors } = await run("subscribe", { ...settings, events: 1 }, false);
      return `${(ns / 1e6).toFixed(0)} ms, ${descriptors} descriptors`;
    });

    await describe("a call into a full spool with `drop-least-severe`", async (settings) => {
      const fill = (overflow) =>
        run("full", { ...settings, folder: join(settings.folder, overflow), overflow, events: 2e5 }, false);
      const [{ ns, longest }, oldest] = [await fill("drop-least-severe"), await fill("drop-oldest")];
      return `${ns.toFixed(0)} ns, ${(ns / oldest.ns).toFixed(2)}x \`drop-oldest\`, the longest ${longest.toFixed(0)} ms`;
    });

    await describe("the end of a script with three stalled spools", async (settings) => {
      const { ns } = await run("stalled", { ...settings, events: 10_000 });
      return `${(ns / 1e9).toFixed(1)} s`;
    });
  },

  async memory() {
    const phases = { filling: "through an outage of a million events", draining: "while that backlog is sent" };
    for (const [phase, title] of Object.entries(phases)) {
      const peak = (events) => async () => (await outage("toHttp", events))[phase].memory;
      await compare(`peak memory ${title}`, "MB", "that for 100,000", peak(1e6), peak(1e5), cost);
    }
  },

  async call() {
    const events = 5e5;
    const toFile = () => counted(0, async (folder) => (await run("file", { folder, events })).ns);
    for (const sink of ["toHttp", "toOtlp"]) {
      const ours = async () => (await outage(sink, events)).filling.ns;
      await compare(
        `a log call into the spool of \`${sink}\``,
        "ns",
        "the cost of `toRollingFile`",
        ours,
        toFile,
        cost,
      );
    }
  },

  async drain() {
    const events = 2e5;
    for (const sink of ["toHttp", "toOtlp"]) {
      const ours = async () => (await outage(sink, events)).draining.ns;
      const direct = () => counted(events, async () => (await run("direct", { sink, events })).ns);
      await compare(`sending from the spool of \`${sink}\``, "ns", "the rate without a spool", ours, direct, rate);
    }
  },

  async jetstream() {
    if (spawnSync("nats-server", ["-v"], { env }).error)
      return printRow("`toJetStream`", "skipped", "needs nats-server");
    const nats = spawn("nats-server", ["-js", "-a", "127.0.0.1", "-p", "-1", "-sd", home], { env });
    let output = "";
    nats.stderr.on("data", (text) => (output += text));
    while (!output.includes("Server is ready")) await once(nats.stderr, "data");
    const settings = { servers: /client connections on (\S+)/.exec(output)[1], events: 1e5 };
    const [ours, bare] = ["jetstream", "bare"].map((name) => async () => 1e9 / (await run(name, settings)).ns);
    await compare("`toJetStream`", "events a second", "the rate of the bare client", ours, bare, cost).finally(() =>
      nats.kill(),
    );
    await once(nats, "exit");
  },
};

printHeader("Measure", "rxlog", "Beside");
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections)) await sections[name]();
server.close();
fs.rmSync(home, { recursive: true });
