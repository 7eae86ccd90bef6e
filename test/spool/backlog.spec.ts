import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { BehaviorSubject } from "rxjs";
import { flush, sinkStatus, switchPipeline, toHttp } from "rxlog";
import {
  dropped,
  filesIn,
  heard,
  itSlowly,
  numbersOf,
  pipeline,
  program,
  range,
  runProgram,
  start,
  systemProgram,
  temporaryFolder,
  unavailable,
  until,
} from "../support/index.js";
import { downReceiver, httpReceiver, judgingReceiver } from "../support/servers.js";
import { drain, leave, segmentsIn } from "./support.js";

describe("a spool with a backlog", () => {
  it("lets close resolve while the receiver is still taking it", async () => {
    const server = await httpReceiver((response) => setTimeout(() => response.end(), 50));
    const spool = temporaryFolder();
    const { log } = pipeline([toHttp(server.url, { spool, batch: { size: 1 } })]);
    range(200).forEach((n) => log.info({ n }));
    await log.close({ timeout: 300 });
    const rest = await drain(spool);
    expect([...new Set([...numbersOf(server.lines()), ...rest])]).to.deep.equal(range(200));
    expect([rest.length > 100, dropped()]).to.deep.equal([true, 0]);
  });

  itSlowly("lets a script end long before it has been sent", async () => {
    const server = await httpReceiver((response) => setTimeout(() => response.end(), 100));
    const options = { spool: temporaryFolder(), batch: { size: 1 } };
    await leave(server.url, options, 500);
    await runProgram(
      `log$.pipe(toHttp("${server.url}", ${JSON.stringify(options)})).subscribe(); log.info({ n: 500 });`,
    );
    // Five seconds are room for 50 requests.
    expect(server.requests.length).to.be.within(5, 70);
    expect(await drain(options.spool)).to.include.members(range(431, 70));
  });

  itSlowly("lets a script end whose three receivers never answer", async () => {
    const server = await httpReceiver(() => {});
    const spools = range(3).map(() => temporaryFolder());
    const sinks = spools.map((spool, at) => `toHttp("${server.url}/${at}", { spool: "${spool}", batch: { size: 1 } })`);
    const { code } = await runProgram(`log$.pipe(${sinks}).subscribe(); log.info({ n: 0 });`);
    expect([code, server.requests.length]).to.deep.equal([0, 3]);
    for (const spool of spools) expect(await drain(spool)).to.deep.equal([0]);
  });

  it("takes a few descriptors for many earlier runs, and sends them all", async function () {
    if (!fs.existsSync("/proc/self/fd")) unavailable(this, "/proc");
    const [receiver, apart, spool] = [await downReceiver(), temporaryFolder(), temporaryFolder()];
    await runProgram(`for (let n = 0; n < 100; n++) {
        const logger = createLogger();
        logger.events$.pipe(toHttp("${receiver.url}", { spool: "${apart}/" + n })).subscribe();
        logger.info({ n });
      }
      process.exit();`);
    for (const run of filesIn(apart))
      for (const name of filesIn(join(apart, run))) fs.renameSync(join(apart, run, name), join(spool, name));

    const before = fs.readdirSync("/proc/self/fd").length;
    pipeline([toHttp(receiver.url, { spool })]);
    await until(() => sinkStatus()[0].waiting === 100 && heard.length > 0);
    expect(fs.readdirSync("/proc/self/fd").length - before).to.be.below(10);
    const server = await receiver.start();
    await flush({ timeout: "30s" });
    expect(numbersOf(server.lines())).to.have.members(range(100));
  });

  it("is sent before newer events after a reload in an outage", async () => {
    const stored = [];
    const server = await httpReceiver((response, index) => {
      const { headers, body } = server.requests[index];
      if (headers.authorization === "right") stored.push(...numbersOf(body.trim().split("\n")));
      response.writeHead(headers.authorization === "right" ? 200 : 401).end();
    });
    const [spool, key$] = [temporaryFolder(), new BehaviorSubject("wrong")];
    const sinkFor = (authorization) => toHttp(server.url, { spool, headers: { authorization }, batch: { time: 5 } });
    const { log } = pipeline([switchPipeline(key$, sinkFor)]);
    log.info({ n: 0 });
    await until(() => server.requests.length > 1);
    key$.next("right");
    log.info({ n: 1 });
    await until(() => stored.length === 2);
    expect(stored).to.deep.equal([0, 1]);
  });

  it("counts the events of an earlier run's last file when that is deleted", async () => {
    const spool = temporaryFolder();
    await leave((await downReceiver()).url, { spool }, 30);
    fs.rmSync(segmentsIn(spool).at(-1));
    expect([await drain(spool), dropped()]).to.deep.equal([[], 30]);
  });

  it("counts nothing that was delivered when an earlier run's claim is deleted", async () => {
    const server = await judgingReceiver((numbers) => numbers.includes(50) && 503);
    const spool = temporaryFolder();
    await runProgram(`log$.pipe(toHttp("${server.url}", { spool: "${spool}" })).subscribe();
      for (let n = 0; n < 50; n++) log.info({ n });
      await flush();
      log.info({ n: 50 });
      process.exit();`);
    for (const name of filesIn(spool).filter((each) => each.endsWith(".claim"))) fs.rmSync(join(spool, name));
    for (const path of segmentsIn(spool)) fs.utimesSync(path, 0, 0);
    expect([await drain(spool), dropped()]).to.deep.equal([[50], 0]);
  });

  it("drops the oldest on a disk that is smaller than maxSize", async function () {
    const unshare = systemProgram(this, "unshare");
    const [folder, server] = [temporaryFolder(), await judgingReceiver((_, index) => index === 0 && 503)];
    const onSmallDisk = ["-Urm", "sh", "-c", 'mount -t tmpfs -o size=256k none "$0" && exec "$@"', folder];
    if (spawnSync(unshare, [...onSmallDisk, "true"]).status !== 0) unavailable(this, "a mount namespace");
    const main = program(`let dropped = 0;
      diagnostics$.subscribe(({ count = 0 }) => (dropped += count));
      log$.pipe(toHttp("${server.url}", { spool: "${folder}", capacity: 1000, timeout: "1m" })).subscribe();
      for (let n = 0; n < 20_000; n++) log.info({ n });
      await flush({ timeout: "30s" });
      console.log(dropped);`);
    const { stdout } = await start(unshare, [...onSmallDisk, process.execPath, main]).done;
    expect([server.stored.at(-1), server.stored.length + Number(stdout)]).to.deep.equal([19_999, 20_000]);
    expect(server.stored).not.to.include(5000);
  });
});

describe("a queue with a backlog", () => {
  it("does not keep the large texts of which its events have slices", async () => {
    const { stdout } = await runProgram(
      `log$.pipe(toSink(() => ({ write: () => new Promise(() => {}) }))).subscribe();
      for (let n = 0; n < 200; n++) log.info("got", { start: Buffer.alloc(500_000, 65 + (n % 26)).toString().slice(0, 200) });
      gc();
      console.log(process.memoryUsage().heapUsed);
      process.exit();`,
      { flags: ["--expose-gc"] },
    );
    expect(Number(stdout)).to.be.within(1, 40e6);
  });
});
