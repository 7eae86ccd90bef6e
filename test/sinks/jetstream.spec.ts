import { once } from "node:events";
import { createRequire } from "node:module";
import net from "node:net";
import { setTimeout as pause } from "node:timers/promises";
import { jetstream } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { expect } from "chai";
import { lastValueFrom, take, toArray } from "rxjs";
import { flush, json, toSink } from "rxlog";
import { fromJetStream, toJetStream } from "rxlog/jetstream";
import {
  cleanUps,
  dropped,
  failures,
  itSlowly,
  numbersOf,
  pipeline,
  range,
  readLines,
  rejectionOf,
  root,
  sorted,
  start,
  startProgram,
  systemProgram,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";
import { nats } from "../support/nats.js";
import { listen } from "../support/servers.js";

const { resolve } = createRequire(`${root}/package.json`);
const numbersIn = (messages) => messages.map((message) => message.json().n);

async function publish({ js }, count, options = {}) {
  const { log } = pipeline([toJetStream(js, { subject: "logs.shop", ...options })]);
  range(count).forEach((n) => log.info({ n }));
  await flush();
}

function read(consumer, write, options) {
  const subscription = fromJetStream(consumer)
    .pipe(toSink(() => ({ write }), options))
    .subscribe();
  cleanUps.push(() => subscription.unsubscribe());
}

const isAllAnswered = async (consumer) => {
  const { num_pending, num_ack_pending } = await consumer.info();
  return num_pending + num_ack_pending === 0;
};

/** The consumer "reader", over a connection on which what the server sends arrives a little at a time. */
async function overSlowLink({ options }) {
  const relay = net.createServer(async (client) => {
    const server = net.connect(options.servers[0].split(":")[1], "127.0.0.1");
    client.on("error", () => {}).pipe(server.on("error", () => {}));
    server.on("data", async (bytes) => {
      server.pause();
      for (let at = 0; at < bytes.length; at += 200)
        await pause(5).then(() => client.write(bytes.subarray(at, at + 200)));
      server.resume();
    });
  });
  await listen(relay);
  const connection = await connect({ servers: `127.0.0.1:${relay.address().port}`, reconnect: false });
  cleanUps.push(() => connection.close());
  return jetstream(connection).consumers.get("LOGS", "reader");
}

describe("toJetStream", () => {
  it("publishes in order, each event with an id of its own", async function () {
    const server = await nats(this);
    await publish(server, 1500);
    await publish(server, 1, { spool: temporaryFolder() });
    const stored = await server.stored();
    expect(numbersIn(stored)).to.deep.equal([...range(1500), 0]);
    expect(new Set(stored.map(({ headers }) => headers.get("Nats-Msg-Id"))).size).to.equal(1501);
  });

  it("keeps a user's text in a subject from reaching the protocol", async function () {
    const server = await nats(this);
    const tails = ["a b\r\nPUB x 0", "*.>", "..", "é".repeat(9000)];
    await publish(server, 4, { subject: ({ fields }) => `logs.${tails[fields.n]}` });
    const subjects = (await server.stored()).map(({ subject }) => subject);
    expect(subjects).to.deep.equal(["logs.a_b__PUB_x_0", "logs._._", "logs._._._", `logs.${"é".repeat(251)}`]);
  });

  it("loses only the events that are too large, or whose subject no stream has", async function () {
    const server = await nats(this, 1, { max_msg_size: 5000 });
    const sizes = [1, 6000, 1, 2e6, 1];
    await publish(server, 5, {
      subject: ({ fields }) => (fields.n === 2 ? "$JS.API.STREAM.PURGE.LOGS" : "logs.shop"),
      format: ({ fields }) => JSON.stringify({ ...fields, text: "x".repeat(sizes[fields.n]) }),
    });
    expect([numbersIn(await server.stored()), dropped()]).to.deep.equal([[0, 4], 3]);
    expect(
      failures()
        .map(({ message }) => message)
        .join(),
    ).to.include("no stream answered for the subject _JS.API");
  });

  it("waits for the stream of a fixed subject", async function () {
    const server = await nats(this, 1, { subjects: ["other"] });
    const done = publish(server, 3);
    await until(() => failures().length > 0);
    await server.manager.streams.update("LOGS", { subjects: ["logs.>"] });
    await done;
    expect(numbersIn(await server.stored())).to.deep.equal(range(3));
  });

  it("sends what was spooled for a mistyped subject to the corrected one", async function () {
    const [server, spool] = [await nats(this), temporaryFolder()];
    const { log } = pipeline([toJetStream(server.js, { subject: "lgos.shop", spool })]);
    log.info({ n: 7 });
    await log.close();
    await publish(server, 1, { spool });
    expect(numbersIn(await server.stored())).to.deep.equal([7, 0]);
  });

  it("counts what it is given after the connection has closed", async function () {
    const server = await nats(this);
    await server.connection.close();
    await publish(server, 3);
    expect([dropped(), failures()[0].message]).to.deep.equal([3, "closed connection"]);
  });

  it("refuses a bare connection, and a subject with a wildcard", async function () {
    const { connection, js } = await nats(this);
    expect(() => toJetStream(connection, { subject: "logs.a" })).to.throw("must be what jetstream(connection) returns");
    expect(() => toJetStream(js, { subject: "logs.*" })).to.throw("subject must be");
    expect(() => fromJetStream(js.consumers.get("LOGS"))).to.throw("consumer must be");
  });

  itSlowly("stores each event once while the leader of three is killed", async function () {
    const cluster = await nats(this, 3);
    const leader = await cluster.leader();
    const { log } = pipeline([toJetStream(cluster.js, { subject: "logs.shop" })]);
    range(20_000).forEach((n) => log.info({ n }));
    await until(async () => (await cluster.manager.streams.info("LOGS").catch(() => {}))?.state.messages > 3000);
    await leader.kill();
    await flush({ timeout: "45s" });
    expect([sorted(numbersIn(await cluster.stored())), dropped(), failures().length > 0]).to.deep.equal([
      range(20_000),
      0,
      true,
    ]);
  });
});

describe("fromJetStream", () => {
  it("gives the events back, and hands back what it did not emit", async function () {
    const server = await nats(this);
    const { log, events } = pipeline([toJetStream(server.js, { subject: "logs.shop" })], { name: "db" });
    range(20).forEach((n) => log.warn("m", { n }, new Error("lost")));
    await flush();
    const consumer = await server.consumer({ ack_wait: 600e9 });
    const next = (count) => lastValueFrom(fromJetStream(consumer).pipe(take(count), toArray()));
    const got = [...(await next(5)), ...(await next(15))].sort((a, b) => a.fields.n - b.fields.n);
    expect(got).to.deep.equal(JSON.parse(JSON.stringify(events)));
    await until(() => isAllAnswered(consumer));
  });

  for (const [when, ...counts] of [
    ["in the middle of a fetch", 5],
    ["among messages that come again", 5, 5],
    ["before the first message", 0],
  ])
    it(`hands back what is on its way when it is unsubscribed ${when}`, async function () {
      const server = await nats(this);
      await publish(server, 20);
      const consumer = await server.consumer({ ack_wait: 600e9 });
      const [slow, got] = [await overSlowLink(server), []];
      for (const count of counts) {
        const subscription = fromJetStream(slow).subscribe(({ fields }) => {
          if (got.push(fields.n) % count === 0) subscription.unsubscribe();
        });
        if (count === 0) await pause(0).then(() => subscription.unsubscribe());
        await until(() => subscription.closed);
        await pause(1000);
      }
      read(consumer, ({ fields }) => got.push(fields.n));
      await until(() => isAllAnswered(consumer));
      expect(sorted(got)).to.deep.equal(range(20));
    });

  it("takes nothing more once it is unsubscribed at the end of the stream", async function () {
    const server = await nats(this);
    await publish(server, 3);
    const consumer = await server.consumer();
    await lastValueFrom(fromJetStream(consumer).pipe(take(3)));
    await publish(server, 2);
    expect((await consumer.info()).num_pending).to.equal(2);
  });

  it("stops at once where a message could not be handed back", async function () {
    const server = await nats(this);
    const consumer = await server.consumer({ ack_policy: "none" });
    const subscription = fromJetStream(consumer).subscribe();
    await until(async () => (await consumer.info()).num_waiting === 1);
    subscription.unsubscribe();
    await publish(server, 2);
    expect((await consumer.info()).num_pending).to.equal(2);
  });

  it("reads each shape of json, and keeps a level whose name it does not know", async function () {
    const server = await nats(this);
    const formats = [...["ecs", "gcp", "clef", "pino"].map((shape) => ({ shape })), { levelNames: { error: "LOUD" } }];
    pipeline(
      formats.map((options) => toJetStream(server.js, { subject: "logs.a", format: json(options) })),
      { clock: () => 5000 },
    ).log.error("m");
    await flush();
    const got = await lastValueFrom(fromJetStream(await server.consumer()).pipe(take(5), toArray()));
    expect(
      got.map(({ time, level, message, fields }) => `${time} ${fields.level ?? level} ${message}`),
    ).to.have.members([...Array(4).fill("5000 error m"), "5000 LOUD m"]);
  });

  it("acknowledges nothing before the sinks have it, and keeps it from expiring meanwhile", async function () {
    const server = await nats(this);
    await publish(server, 40);
    const consumer = await server.consumer({ ack_wait: 0.6e9 });
    const got = [];
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    read(consumer, ({ fields }) => gate.then(() => got.push(fields.n)), { capacity: 4 });
    await pause(1500);
    expect(await consumer.info()).to.include({ num_ack_pending: 40, num_redelivered: 0 });
    open();
    await until(() => isAllAnswered(consumer));
    expect([got, dropped()]).to.deep.equal([range(40), 0]);
  });

  it("has an event that a sink dropped delivered again", async function () {
    const server = await nats(this);
    await publish(server, 3);
    const consumer = await server.consumer();
    const got = new Set();
    read(consumer, ({ fields }) =>
      fields.n === 1 && failures().length === 0 ? Promise.reject(new Error("busy")) : got.add(fields.n),
    );
    await until(() => isAllAnswered(consumer));
    expect([...got]).to.deep.equal([0, 2, 1]);
  });

  itSlowly("gets the rest through beside an event that a sink always drops", async function () {
    const server = await nats(this);
    await publish(server, 20);
    const consumer = await server.consumer();
    read(consumer, ({ fields }) => fields.n === 7 && Promise.reject(new Error("never")));
    await until(async () => dropped() >= 2 && (await consumer.info()).num_ack_pending === 1);
  });

  it("reports a message that is no event, which does not come back", async function () {
    const server = await nats(this);
    for (const payload of ["text", "{}", "[1]", "", new Uint8Array([255])])
      await server.js.publish("logs.odd", payload);
    await publish(server, 1);
    const consumer = await server.consumer();
    const got = [];
    read(consumer, ({ fields }) => got.push(fields.n));
    await until(() => isAllAnswered(consumer));
    await flush();
    expect([got, dropped(), failures()[0].message]).to.deep.equal([[0], 5, "message 1 on logs.odd is not a log event"]);
  });

  it("reads an ordered consumer, and completes when the connection closes", async function () {
    const server = await nats(this);
    await publish(server, 450);
    const got = [];
    const done = lastValueFrom(
      fromJetStream(await server.js.consumers.get("LOGS")).pipe(
        toSink(() => ({ write: ({ fields }) => got.push(fields.n) })),
      ),
    );
    await until(() => got.length === 450);
    await server.connection.close();
    await done;
    expect([got, failures()]).to.deep.equal([range(450), []]);
  });

  itSlowly("goes on after the server has restarted, and fails once its consumer is deleted", async function () {
    const server = await nats(this);
    const got = new Set();
    const source = fromJetStream(await server.consumer()).pipe(
      toSink(() => ({ write: ({ fields }) => got.add(fields.n) })),
    );
    const failure = rejectionOf(lastValueFrom(source));
    await server.nodes[0].kill();
    await server.nodes[0].start();
    await publish(server, 5);
    await until(() => got.size === 5);
    await server.manager.consumers.delete("LOGS", "reader");
    expect((await failure).name).to.equal("ConsumerNotFoundError");
  });

  itSlowly("handles every event with two readers on a cluster, of which one is killed", async function () {
    const cluster = await nats(this, 3);
    const consumer = await cluster.consumer({ ack_wait: 2e9 });
    const paths = [temporaryPath(), temporaryPath()];
    const readers = paths.map((path) =>
      startProgram(`import fs from "node:fs"; import { fromJetStream } from "rxlog/jetstream";
        import { jetstream } from "${resolve("@nats-io/jetstream")}";
        import { connect } from "${resolve("@nats-io/transport-node")}";
        const js = jetstream(await connect(${JSON.stringify(cluster.options)}));
        const write = ({ fields }) => new Promise((resolve) => setTimeout(resolve, 1)).then(() => fs.appendFileSync("${path}", JSON.stringify(fields) + "\\n"));
        fs.writeFileSync("${path}", "");
        fromJetStream(await js.consumers.get("LOGS", "reader")).pipe(toSink(() => ({ write }))).subscribe();
        console.log("ready");`),
    );
    await Promise.all(readers.map(({ child }) => once(child.stdout, "data")));
    await publish(cluster, 5000);
    await until(() => readLines(paths[0]).length > 250);
    readers[0].child.kill("SIGKILL");
    await until(() => isAllAnswered(consumer), 40_000);
    const numbers = numbersOf(paths.flatMap(readLines));
    expect([sorted([...new Set(numbers)]), numbers.length < 5800]).to.deep.equal([range(5000), true]);
  });

  itSlowly("runs the example with its one command", async function () {
    systemProgram(this, "nats-server");
    const { code, stdout, stderr } = await start(process.execPath, ["--import", "tsx", "examples/fleet.ts"], {
      cwd: root,
    }).done;
    expect([code, stderr, stdout.match(/order placed/g).length]).to.deep.equal([0, "", 9]);
  });
});
