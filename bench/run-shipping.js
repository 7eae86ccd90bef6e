// One of the measurements of shipping.js, in its own process. It prints its result as JSON.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { setImmediate as nextTurn, setTimeout as delay } from "node:timers/promises";
import { requireLines } from "./harness.js";

const { sink, url, folder, events, servers, overflow, build = "rxlog" } = JSON.parse(process.argv[3]);
const rxlog = await import(build);
const fields = (n) => ({ id: n, user: "alice", ms: 12.5, cached: true });
const shipper = (options) => (sink === "toOtlp" ? rxlog.toOtlp({ url, ...options }) : rxlog.toHttp(url, options));
const WINDOW = 1000;
const details = {};

rxlog.diagnostics$.subscribe(() => {});

/** Nanoseconds an event. */
async function timed(task) {
  const started = performance.now();
  await task();
  return ((performance.now() - started) * 1e6) / events;
}

/** The event loop turns after each thousand events, as in a service. The last is an error, which is written at once. */
async function logInto(operator, count = events) {
  const log = rxlog.createLogger();
  log.events$.pipe(operator).subscribe();
  for (let n = 1; n <= count; n++) {
    log[n < count ? "info" : "error"]("request completed", fields(n));
    if (n % 1000 === 0) await nextTurn();
  }
}

const delivered = async (operator, count) => (await logInto(operator, count), rxlog.flush({ timeout: "10m" }));

async function intoStream(publish) {
  const { jetstream, jetstreamManager } = await import("@nats-io/jetstream");
  const connection = await (await import("@nats-io/transport-node")).connect({ servers });
  const { streams } = await jetstreamManager(connection);
  await streams.add({ name: "LOGS", subjects: ["logs"] });
  const ns = await timed(() => publish(jetstream(connection)));
  const { messages } = (await streams.info("LOGS")).state;
  if (messages !== events) throw new Error(`${messages} events were stored, not ${events}`);
  await streams.delete("LOGS");
  return ns;
}

const cases = {
  fill: () => timed(() => logInto(shipper({ spool: folder }))),
  drain: () => timed(() => delivered(shipper({ spool: folder }), 0)),
  spooled: () => timed(() => delivered(shipper({ spool: folder }))),
  direct: () => timed(() => delivered(shipper({ capacity: events }))),

  /** A batch in which the receiver refuses one event. */
  async oneBad() {
    rxlog.log$.pipe(shipper({ spool: folder })).subscribe();
    for (let n = 0; n < events; n++) rxlog.log.info(n === 317 ? "too long" : "request completed", fields(n));
    await rxlog.flush();
  },

  /** Each event is left by a run of its own, in a folder of its own. */
  leaveRuns() {
    for (let n = 0; n < events; n++) {
      const log = rxlog.createLogger();
      log.events$.pipe(shipper({ spool: join(folder, String(n)) })).subscribe();
      log.info("request completed", fields(n));
    }
  },

  async subscribe() {
    const before = fs.readdirSync("/dev/fd").length;
    const ns = await timed(() => rxlog.log$.pipe(shipper({ spool: folder })).subscribe());
    await delay(2000);
    details.descriptors = fs.readdirSync("/dev/fd").length - before;
    return ns;
  },

  /** Fills a spool, and then times as many calls again. Each 50th event is an error. */
  async full() {
    rxlog.log$.pipe(shipper({ spool: { path: folder, maxSize: "20MB" }, overflow })).subscribe();
    details.longest = 0;
    async function logAll() {
      for (let n = 1; n <= events; n++) {
        const started = performance.now();
        rxlog.log[n % 50 === 0 ? "error" : n % 2 ? "info" : "debug"]("request completed", fields(n));
        details.longest = Math.max(details.longest, performance.now() - started);
        if (n % 1000 === 0) await nextTurn();
      }
    }
    await logAll();
    return timed(logAll);
  },

  /** A script with three spools, each with a backlog and a receiver that never answers. It ends by itself. */
  async stalled() {
    const sinks = ["a", "b", "c"].map((name) => rxlog.toHttp(`${url}/stall/${name}`, { spool: join(folder, name) }));
    rxlog.log$.pipe(...sinks).subscribe();
    for (let n = 0; n < events; n++) rxlog.log.info("request completed", fields(n));
    const started = performance.now();
    process.on("exit", () => {
      console.log(JSON.stringify({ ns: (performance.now() - started) * 1e6 }));
      process.exitCode = 0;
    });
    await new Promise(() => {});
  },

  async file() {
    const path = join(folder, "app.log");
    const ns = await timed(() => logInto(rxlog.toRollingFile(path)));
    requireLines(dirname(path), events, "toRollingFile");
    return ns;
  },

  async jetstream() {
    const { toJetStream } = await import("rxlog/jetstream");
    return intoStream((js) => delivered(toJetStream(js, { subject: "logs" })));
  },

  /** The same lines with ids, and always a thousand of them under way. */
  bare: () =>
    intoStream((js) => {
      const token = crypto.randomUUID();
      let next = 0;
      async function publishSome() {
        for (let n; (n = next++) < events;) {
          const line = { time: new Date().toISOString(), level: "info", msg: "request completed", ...fields(n) };
          await js.publish("logs", JSON.stringify(line), { msgID: `${token}-${n}` });
        }
      }
      return Promise.all(Array.from({ length: WINDOW }, publishSome));
    }),
};

const ns = await cases[process.argv[2]]();
console.log(JSON.stringify({ ns, ...details, memory: process.resourceUsage().maxRSS / 1024 }));
process.exit();
