import fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { map } from "rxjs";
import { flush, toHttp, toOtlp, toSyslog } from "rxlog";
import {
  dropped,
  failures,
  filesIn,
  heard,
  itSlowly,
  numbersOf,
  pipeline,
  range,
  rejectionOf,
  runProgram,
  startProgram,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";
import { downReceiver, httpReceiver, udpReceiver } from "../support/servers.js";
import { drain, leave, segmentsIn } from "./support.js";

describe("a spool", () => {
  it("sends in order and in batches, and leaves nothing behind", async () => {
    const server = await httpReceiver();
    const spool = temporaryPath("a/spool");
    const { log } = pipeline([toHttp(server.url, { spool: pathToFileURL(spool), batch: { size: 100, time: "1h" } })]);
    range(1050).forEach((n) => log.info({ n }));
    await until(() => server.requests.length === 10);
    await flush();
    expect([numbersOf(server.lines()), server.requests.length, segmentsIn(spool)]).to.deep.equal([range(1050), 11, []]);
    await log.close();
    expect([filesIn(spool), heard]).to.deep.equal([[], []]);
  });

  it("sends a batch that is not full when its time has come", async () => {
    const server = await httpReceiver();
    const { log } = pipeline([toHttp(server.url, { spool: `${temporaryFolder()}/`, batch: { time: 30 } })]);
    for (const count of [1, 2]) {
      range(3).forEach((n) => log.info({ n }));
      await until(() => server.lines().length === 3 * count);
    }
    expect(server.requests).to.have.length(2);
  });

  it("keeps private files through an outage, for which flush waits, whatever capacity and retries say", async () => {
    const receiver = await downReceiver();
    const spool = temporaryPath("spool");
    const { log } = pipeline([toHttp(receiver.url, { spool, capacity: 10, retries: 0 })]);
    range(3000).forEach((n) => log.info({ n }));
    expect((await rejectionOf(flush({ timeout: 300 }))).message).to.include("still waiting for toHttp");
    const modes = [spool, ...filesIn(spool).map((name) => join(spool, name))].map(
      (path) => fs.statSync(path).mode & 0o777,
    );
    expect(modes).to.deep.equal([0o700, 0o600, 0o600]);
    const server = await receiver.start();
    await flush();
    expect([numbersOf(server.lines()), dropped(), failures().length]).to.deep.equal([range(3000), 0, 1]);
  });

  it("does not let later events hold up a flush", async () => {
    const { url } = await httpReceiver((response, index) => index < 1 && (log.info("later"), response.end()));
    const { log } = pipeline([toHttp(url, { spool: temporaryFolder() })]);
    log.info("first");
    expect(await flush({ timeout: 3000 })).to.equal(undefined);
  });

  const endings = {
    ends: "",
    exits: "process.exit();",
    "closes its logger": "await log.close();",
    crashes: "throw 1;",
  };
  for (const [name, ending] of Object.entries(endings)) {
    it(`is sent by the next process, before its own events, after one that ${name}`, async () => {
      const [receiver, spool] = [await downReceiver(), temporaryFolder()];
      const open = `diagnostics$.subscribe(({ kind }) => console.log(kind)); log$.pipe(toHttp("${receiver.url}", { spool: "${spool}" })).subscribe();`;
      const first = await runProgram(`${open} for (let n = 0; n < 700; n++) log.info({ n }); ${ending}`);
      const server = await receiver.start();
      const second = await runProgram(`${open} log.info({ n: 700 });`);
      expect([numbersOf(server.lines()), filesIn(spool), second.stdout]).to.deep.equal([range(701), [], ""]);
      expect(first.stdout).not.to.include("dropped");
    });
  }

  it("keeps what is logged during the exit", async () => {
    const [{ url }, spool] = [await downReceiver(), temporaryFolder()];
    await leave(url, { spool }, 2, 'log.info({ n }), process.on("exit", () => log.info({ n: n + 2 }))');
    expect((await drain(spool)).sort()).to.deep.equal(range(4));
  });

  itSlowly("lets a program end whose receiver never answers, with nothing dropped", async () => {
    const [{ url }, spool] = [await httpReceiver(() => {}), temporaryFolder()];
    const { code, stderr } = await runProgram(
      `log$.pipe(toHttp("${url}", { spool: "${spool}" })).subscribe(); log.info({ n: 0 });`,
    );
    expect([code, stderr.replace(/.*: /, ""), await drain(spool)]).to.deep.equal([
      0,
      "gave up waiting for the receiver. The events stay in the spool\n",
      [0],
    ]);
  });

  itSlowly("waits at a close for a slow receiver, if timeout has been raised", async () => {
    const [{ url }, spool] = [
      await httpReceiver((response) => setTimeout(() => response.end(), 3500)),
      temporaryFolder(),
    ];
    const { log } = pipeline([toHttp(url, { spool, timeout: "30s" })]);
    log.info("m");
    await log.close();
    expect([filesIn(spool), heard]).to.deep.equal([[], []]);
  });

  it("repeats only the batch that was under way at a kill", async () => {
    const spool = temporaryFolder();
    const server = await httpReceiver((response, index) => (index === 2 ? child.kill("SIGKILL") : response.end()));
    const { child, done } =
      startProgram(`log$.pipe(toHttp("${server.url}", { spool: "${spool}", batch: { size: 10 } })).subscribe();
      for (let n = 0; n < 100; n++) log.info({ n });
      await flush();`);
    await done;
    expect([numbersOf(server.lines()), await drain(spool)]).to.deep.equal([range(30), range(80, 20)]);
  });

  it("drops what the receiver refuses, and waits out what the set-up is to blame for", async () => {
    const statuses = [422, 401, 404];
    const server = await httpReceiver((response, index) => response.writeHead(statuses[index] ?? 200).end());
    const { log } = pipeline([toHttp(server.url, { spool: temporaryFolder(), batch: { size: 1 }, retries: 1 })]);
    range(3).forEach((n) => log.info({ n }));
    await flush();
    expect([numbersOf(server.lines()), dropped()]).to.deep.equal([[0, 1, 1, 1, 2], 1]);
  });

  it("gives a body function the events that it would have had", async () => {
    const { url } = await httpReceiver();
    const [direct, spooled] = [[], []];
    const into = (list) => (events) => (list.push(...events), "");
    const { log } = pipeline([
      toHttp(url, { body: into(direct) }),
      toHttp(url, { body: into(spooled), spool: temporaryFolder() }),
    ]);
    log.error("{} of \ud800\n", 1.5, { list: [1, { a: null }] }, new Error("lost"));
    log.info("odd", JSON.parse('{"__proto__":"s"}'), { big: -(2n ** 70n), none: NaN, far: [Infinity], text: "b1" });
    await log.close();
    const plain = (events) =>
      events.map((event) => Object.fromEntries(Object.entries(event).filter(([, value]) => value !== undefined)));
    expect(spooled).to.deep.equal(plain(direct));
  });

  it("repairs what a user's map has left", async () => {
    const { url, requests } = await httpReceiver();
    const { log } = pipeline([
      map((event) => ({ ...event, fields: { at: new Date(0) } })),
      toOtlp({ url, spool: temporaryFolder() }),
    ]);
    log.info("m");
    await log.close();
    expect(requests[0].body).to.include("1970-01-01T00:00:00.000Z");
  });

  it("gives an OTLP record the same id, and its writer's resource, whoever sends it", async () => {
    const spool = temporaryFolder();
    const server = await httpReceiver((response, index) => (index === 0 ? child.kill("SIGKILL") : response.end()));
    const { child, done } =
      startProgram(`log$.pipe(toOtlp({ url: "${server.url}", spool: "${spool}", resource: { run: "first" } })).subscribe();
      log.info("a"); log.info("b", { big: 2n ** 60n }); await flush();`);
    await done;
    await pipeline([toOtlp({ url: server.url, spool, resource: { run: "second" } })]).log.close();
    expect(server.requests[1].body).to.equal(server.requests[0].body);
    const records = JSON.parse(server.requests[1].body).resourceLogs[0].scopeLogs[0].logRecords;
    const ids = records.map(
      ({ attributes }) => attributes.find(({ key }) => key === "log.record.uid").value.stringValue,
    );
    expect(new Set(ids).size).to.equal(2);
  });

  it("serves syslog too", async () => {
    const { port, datagrams } = await udpReceiver();
    const { log } = pipeline([
      toSyslog({ host: "127.0.0.1", port, spool: temporaryFolder(), format: ({ message }) => message }),
    ]);
    log.info("two\n\x1elines");
    await until(() => datagrams.length === 1);
    expect(String(datagrams[0])).to.match(/^<14>1 .* two\n\x1elines$/);
  });

  it("refuses options that make no sense", async () => {
    const { url } = await httpReceiver();
    expect(() => toHttp(url, { spool: true })).to.throw("toHttp: spool must be the path of a folder, or an object");
    expect(() => toHttp(url, { spool: "" })).to.throw("spool must be");
    expect(() => toHttp(url, { spool: { maxSize: "1GB" } })).to.throw("spool: path must be the path of a folder");
    expect(() => toHttp(url, { spool: { path: "a", maxSize: 10 } })).to.throw("at least 1024");
  });
});
