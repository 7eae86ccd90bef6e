// Usage: [ROUNDS=5] node bench/others.js [section...]
import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inFolder, inRounds, measure, median, printHeader, printRow, requireLines, times } from "./harness.js";

const at = (path) => fileURLToPath(new URL(path, import.meta.url));
const run = (name, variant, events, lines = events) => measure("run-case.js", [name, variant, events], lines);

/** Prints the median of our figure, and of its ratio to another from the same round. */
function compare(title, unit, ours, other, describe) {
  const rounds = inRounds(() => [ours(), other()]);
  printRow(
    title,
    `${median(rounds.map(([value]) => value)).toFixed(0)} ${unit}`,
    describe((ratio) => times(rounds.map(([a, b]) => ratio(a, b)))),
  );
}

const rate = (ours, other) => other / ours;
const cost = (ours, other) => ours / other;

const sections = {
  spdlog: () =>
    inFolder((folder) => {
      const binary = join(folder, "spdlog");
      if (
        spawnSync("sh", ["-c", 'g++ -O2 "$0" -o "$1" $(pkg-config --cflags --libs spdlog)', at("spdlog.cpp"), binary])
          .status !== 0
      ) {
        return printRow("a 400-byte pattern line", "skipped", "needs g++, pkg-config and libspdlog-dev");
      }
      const native = () =>
        inFolder((logs) => {
          const ns = Number(execFileSync(binary, [join(logs, "app.log"), "1000000"]));
          requireLines(logs, 1e6, "spdlog");
          return ns;
        });
      compare(
        "a 400-byte pattern line",
        "ns",
        () => run("pattern", "", 1e6),
        native,
        (of) => `${of(rate)} the rate of spdlog`,
      );
    }),

  fastify() {
    const rounds = inRounds(() =>
      ["rxlog", "pino", "none"].map((name) => run("fastify", name, 5e4, name === "none" ? 0 : 1e5 + 1)),
    );
    const [ours, none] = [0, 2].map((at) => (median(rounds.map((round) => round[at])) / 1000).toFixed(0));
    const ratio = times(rounds.map(([a, b]) => a / b));
    printRow(
      "a Fastify server's processor time a request",
      `${ours} µs, or ${none} with no logger`,
      `${ratio} that with pino`,
    );
  },

  stdout() {
    const piped = (contender, FLUSH = "always") =>
      inFolder((folder) => {
        const command = [process.execPath, at("run-workload.js"), contender, join(folder, "out")];
        const { stderr } = spawnSync("sh", ["-c", '"$0" "$1" - "$2" access 300000 | cat > "$3"', ...command], {
          env: { ...process.env, FLUSH },
        });
        requireLines(folder, 3e5, contender);
        return JSON.parse(stderr).ns;
      });
    for (const [flush, peer] of [
      ["always", "default"],
      ["auto", "fastest"],
    ])
      compare(
        `an access line to a stdout pipe, \`flush: "${flush}"\``,
        "ns",
        () => piped("rxlog", flush),
        () => piped(`pino, ${peer}`),
        (of) => `${of(rate)} the rate of pino's ${peer}`,
      );
  },

  quiet: () =>
    compare(
      "processor time for an access line every 2 ms",
      "ns",
      () => run("quiet", "rxlog", 2000),
      () => run("quiet", "pino, default", 2000),
      (of) => `${of(cost)} that of pino's default`,
    ),

  memory: () =>
    compare(
      "peak memory for 3 million events",
      "MB",
      () => run("memory", "", 3e6) / 1024,
      () => run("memory", "", 3e5) / 1024,
      (of) => `${of(cost)} that for 300,000`,
    ),

  import: () =>
    compare(
      "importing rxlog",
      "ms",
      () => run("import", "rxlog", 0),
      () => run("import", "rxjs", 0),
      (of) => `${of(cost)} importing rxjs alone`,
    ),

  empty: () =>
    printRow(
      "into an empty subscriber",
      `${(1000 / median(inRounds(() => run("empty", "", 5e6, 0)))).toFixed(1)} million a second`,
      "",
    ),

  costs() {
    for (const [variant, title] of Object.entries({
      redact: "`redact()`",
      spec: "`{:.1f}` in the message",
      callSite: "`callSite`",
    })) {
      const events = variant === "callSite" ? 1e5 : 5e5;
      compare(
        `four fields and ${title}`,
        "ns",
        () => run("cost", variant, events),
        () => run("cost", "", 5e5),
        (of) => `${of(cost)} the cost without`,
      );
    }
  },

  tailSample: () =>
    compare(
      "an event in `tailSample`, with 10,000 groups open",
      "ns",
      () => run("tailSample", 10_000, 2e6, 2e4),
      () => run("tailSample", 1000, 2e6, 2e4),
      (of) => `${of(cost)} the cost with 1,000`,
    ),

  keys: () =>
    compare(
      "10,000 keys with retention, each rotated once",
      "ms",
      () => run("keys", "", 20_000),
      () => run("keys", "", 2000),
      (of) => `${of(cost)} the cost of 1,000`,
    ),

  latency() {
    for (const variant of ["direct", "background"]) {
      const rounds = inRounds(() => run("latency", variant, 1e6));
      const [p99, worst] = ["p99", "worst"].map((key) => median(rounds.map((round) => round[key])));
      printRow(`latency of a call, ${variant}`, `p99 ${(p99 * 1000).toFixed(1)} µs`, `worst ${worst.toFixed(1)} ms`);
    }
  },

  stall() {
    for (const variant of ["direct", "background"]) {
      const { p99, worst } = run("stall", variant, 100_000);
      printRow(
        `event loop delay under 200 ms stalls, ${variant}`,
        `p99 ${p99.toFixed(1)} ms`,
        `worst ${worst.toFixed(0)} ms`,
      );
    }
  },
};

printHeader("Measure", "rxlog", "Beside");
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(sections)) sections[name]();
