// One of the measurements of others.js, in its own process. It prints its result as JSON.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { monitorEventLoopDelay } from "node:perf_hooks";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { contenders } from "./contenders.js";
import { peer } from "./peers/index.js";

const [path, name, variant, count] = process.argv.slice(2);
const events = Number(count);
const fields = (n) => ({ id: n, user: "alice", ms: 12.5, cached: true });
const rxlog = name === "import" ? undefined : await import("rxlog");

function loggerInto(operators, options) {
  const log = rxlog.createLogger(options);
  log.events$.pipe(rxlog.levelAtLeast("info"), ...operators).subscribe();
  return log;
}

/** Nanoseconds an event, through the last write. */
async function timed(log, step) {
  const started = performance.now();
  for (let n = 0; n < events; n++) step(n);
  await log.close();
  return ((performance.now() - started) * 1e6) / events;
}

/** Nanoseconds an event, of all threads and the kernel. */
async function processorTime(task) {
  const before = process.cpuUsage();
  await task();
  const { user, system } = process.cpuUsage(before);
  return ((user + system) * 1000) / events;
}

const forFastify = {
  async rxlog() {
    const log = loggerInto([rxlog.toRollingFile(path)]);
    return { logger: (await import("rxlog/pino")).asPino(log), finish: () => log.close() };
  },
  async pino() {
    const { default: pino } = await peer("pino");
    const destination = pino.destination({ dest: path, sync: true, minLength: 2048 });
    return { logger: pino({ base: null }, destination), finish: () => (destination.end(), once(destination, "close")) };
  },
  none: async () => ({ logger: undefined, finish() {} }),
};

const cases = {
  pattern() {
    const format = rxlog.pattern("[{time:%F %T.%L}] [{logger}] [{level}] {message}");
    const log = loggerInto([rxlog.toRollingFile(path, { format })], { name: "app" });
    const message = "x".repeat(400);
    return timed(log, () => log.info(message));
  },

  /** Requests of four lines, of which `variant` are open at any time. Every hundredth has a warning. */
  tailSample() {
    const open = Number(variant);
    const log = loggerInto([rxlog.tailSample({ timeout: "1h" }), rxlog.toRollingFile(path)]);
    return timed(log, (n) => {
      const step = Math.floor(n / open) % 4;
      const requestId = Math.floor(n / (4 * open)) * open + (n % open);
      if (step < 3) log.info("step", { requestId });
      else log[requestId % 100 === 0 ? "warn" : "info"]("request completed", { requestId });
    });
  },

  /** Processor time for each event, beyond that of the same pauses with no logging. */
  async quiet() {
    const log = await contenders[variant](path, {});
    const { workloads } = await import("./workloads.js");
    const step = workloads.access.step(log);
    const paced = async (task) => {
      for (let n = 0; n < events; n++) await delay(2).then(() => task(n));
    };
    await paced(() => {});
    const idle = await processorTime(() => paced(() => {}));
    return (await processorTime(() => paced(step).then(log.finish))) - idle;
  },

  /** Processor time for each request, which has two lines. Another process sends them. */
  async fastify() {
    const { default: fastify } = await peer("fastify");
    const { logger, finish } = await forFastify[variant]();
    const server = fastify({ loggerInstance: logger }).get("/api/orders/:id", async ({ params }) => params);
    const address = await server.listen({ host: "127.0.0.1", port: 0, listenTextResolver: () => "listening" });
    const client = fileURLToPath(new URL("send-requests.js", import.meta.url));
    return processorTime(async () => {
      await once(spawn(process.execPath, [client, address, count], { stdio: "inherit" }), "close");
      await server.close();
      await finish();
    });
  },

  async memory() {
    const log = loggerInto([rxlog.toRollingFile(path)]);
    await timed(log, (n) => log.info("request completed", fields(n)));
    return process.resourceUsage().maxRSS;
  },

  async keys() {
    const options = { key: ({ fields }) => fields.id % (events / 2), maxSize: 150, maxFiles: 3, maxAge: "30d" };
    const log = loggerInto([rxlog.toFilePerKey(path.replace("app.log", "{key}.log"), options)]);
    return ((await timed(log, (n) => log.info("request completed", fields(n)))) * events) / 1e6;
  },

  async latency() {
    const log = loggerInto([rxlog.toRollingFile(path, { background: variant === "background" })]);
    const spans = new Float64Array(events);
    await timed(log, (n) => {
      const started = performance.now();
      log.info("request completed", fields(n));
      spans[n] = performance.now() - started;
    });
    spans.sort();
    return { p99: spans[Math.floor(events * 0.99)], worst: spans.at(-1) };
  },

  empty() {
    const log = loggerInto([]);
    return timed(log, () => log.info("request completed"));
  },

  cost() {
    const redaction = variant === "redact" ? [rxlog.redact()] : [];
    const log = loggerInto([...redaction, rxlog.toRollingFile(path)], { callSite: variant === "callSite" });
    const message = variant === "spec" ? "request took {:.1f} ms" : "request completed";
    return timed(
      log,
      variant === "spec" ? (n) => log.info(message, n / 7, fields(n)) : (n) => log.info(message, fields(n)),
    );
  },

  async import() {
    const started = performance.now();
    await import(variant);
    return performance.now() - started;
  },

  /** The destination is a pipe, whose reader copies it to `path` and pauses for 200 ms at a time. */
  async stall() {
    const pipe = `${path}.pipe`;
    const script =
      'mkfifo "$0"; echo; exec 3<"$0"; rm "$0"; while [ "$(head -c 1000000 <&3 | tee -a "$1" | wc -c)" != 0 ]; do sleep 0.2; done';
    const reader = spawn("sh", ["-c", script, pipe, path]);
    await once(reader.stdout, "data");
    const log = loggerInto([rxlog.toFile(pipe, { background: variant === "background" })]);
    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    for (let n = 0; n < events; n++) {
      log.info("request completed", fields(n));
      if (n % 200 === 0) await delay(10);
    }
    delays.disable();
    await Promise.all([log.close(), once(reader, "close")]);
    return { p99: delays.percentile(99) / 1e6, worst: delays.max / 1e6 };
  },
};

console.log(JSON.stringify(await cases[name]()));
