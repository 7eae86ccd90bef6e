import fs from "node:fs";
import { join } from "node:path";
import { jetstream, jetstreamManager } from "@nats-io/jetstream";
import { connect } from "@nats-io/transport-node";
import { expect } from "chai";
import { lastValueFrom, take, tap, toArray } from "rxjs";
import { flush } from "rxlog";
import { fromJetStream, toJetStream } from "rxlog/jetstream";
import {
  cleanUps,
  dropped,
  failures,
  pipeline,
  range,
  rejectionOf,
  sorted,
  start,
  systemProgram,
  temporaryFolder,
  until,
} from "../support/index.js";
import { nats } from "../support/nats.js";
import { freePort } from "../support/servers.js";

/** A real server whose one account may store so many bytes, with a stream LOGS. */
async function limitedAccount(test, bytes) {
  const program = systemProgram(test, "nats-server");
  const [folder, port] = [temporaryFolder(), await freePort()];
  const config = join(folder, "nats.conf");
  const configure = (limit) =>
    fs.writeFileSync(
      config,
      `listen: "127.0.0.1:${port}"
      jetstream { store_dir: "${folder}" }
      accounts { SHOP { jetstream { max_file: ${limit} }, users: [{ user: shop, password: shop }] } }`,
    );
  configure(bytes);
  const { child, output } = start(program, ["-c", config]);
  await until(() => output.stderr.includes("Server is ready"));
  const connection = await connect({ servers: `127.0.0.1:${port}`, user: "shop", pass: "shop" });
  cleanUps.push(() => connection.close());
  const { streams } = await jetstreamManager(connection);
  await streams.add({ name: "LOGS", subjects: ["logs.>"] });
  return {
    js: jetstream(connection),
    count: async () => (await streams.info("LOGS")).state.messages,
    raiseLimit(limit) {
      configure(limit);
      child.kill("SIGHUP");
    },
  };
}

const readNumbers = async (consumer, count) =>
  (await lastValueFrom(fromJetStream(consumer).pipe(take(count), toArray()))).map(({ fields }) => fields.n);

describe("toJetStream to an account that is full", () => {
  it("waits with a spool, and stores each event once when there is room", async function () {
    const { js, count, raiseLimit } = await limitedAccount(this, 20_000);
    let published = 0;
    const counting = { publish: (...args) => (published++, js.publish(...args)) };
    // With no retries, a failure that is not known to be the server's state would cost the events at once.
    const { log } = pipeline([toJetStream(counting, { subject: "logs.shop", spool: temporaryFolder(), retries: 0 })]);
    range(500).forEach((n) => log.info({ n }));
    await until(() => published > 1500 || dropped() > 0);
    expect(dropped()).to.equal(0);
    expect(failures()[0].message).to.include("resource limits exceeded for account");
    expect(await count()).to.be.within(1, 499);

    raiseLimit(10_000_000);
    await flush({ timeout: "20s" });
    expect(await count()).to.equal(500);
    expect(sorted(await readNumbers(await js.consumers.get("LOGS"), 500))).to.deep.equal(range(500));
    expect(dropped()).to.equal(0);
  });
});

describe('fromJetStream with the ack policy "all"', () => {
  it("fails before it takes a message", async function () {
    const server = await nats(this);
    const { log } = pipeline([toJetStream(server.js, { subject: "logs.shop" })]);
    range(20).forEach((n) => log.info({ n }));
    await flush();
    const consumer = await server.consumer({ ack_policy: "all" });
    const emitted = [];
    const source = fromJetStream(consumer).pipe(
      tap((event) => emitted.push(event)),
      take(20),
    );
    const error = await rejectionOf(lastValueFrom(source));
    expect(error.message).to.include('must be "explicit" or "none", but is "all"');
    expect(emitted).to.deep.equal([]);
    expect(await consumer.info()).to.include({ num_pending: 20, num_ack_pending: 0 });
  });
});
