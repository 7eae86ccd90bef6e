import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { flush, sinkStatus, toFile, toHttp, toSink } from "rxlog";
import { leave } from "../spool/support.js";
import {
  exampleIn,
  heard,
  pipeline,
  program,
  range,
  root,
  runProgram,
  start,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";
import { downReceiver, freePort, judgingReceiver } from "../support/servers.js";

describe("sinkStatus", () => {
  for (const isSpooled of [false, true]) {
    it(`follows an outage ${isSpooled ? "with" : "without"} a spool, from its start to the sink's end`, async () => {
      const receiver = await downReceiver();
      const { log } = pipeline([
        toHttp(receiver.url, { batch: { size: 10 }, ...(isSpooled && { spool: temporaryFolder() }) }),
      ]);
      const before = Date.now();
      range(25).forEach((n) => log.info({ n }));
      expect(sinkStatus()[0]).to.include({ waiting: 25, failingSince: undefined });

      await until(() => heard.length > 0);
      const [status, ...others] = sinkStatus();
      expect([status.name, status.waiting, others]).to.deep.equal([heard[0].source, 25, []]);
      expect(status.bytes).to.be.within(25 * 40, 25 * 400);
      expect(status.failingSince).to.be.within(before, Date.now());

      await receiver.start();
      await flush();
      expect(sinkStatus()).to.deep.equal([{ name: status.name, waiting: 0, bytes: 0, failingSince: undefined }]);
      await log.close();
      expect(sinkStatus()).to.deep.equal([]);
    });
  }

  it("counts what earlier runs have left", async () => {
    const { url } = await downReceiver();
    const spool = temporaryFolder();
    await leave(url, { spool }, 7);
    await leave(url, { spool }, 5);
    pipeline([toHttp(url, { spool })]).log.info("own");
    await until(() => heard.length > 0);
    expect(sinkStatus()[0].waiting).to.equal(13);
  });

  it("does not call a sink failing for one refused event", async () => {
    const server = await judgingReceiver((numbers) => numbers.includes(3) && 400);
    const { log } = pipeline([toHttp(server.url)]);
    range(4).forEach((n) => log.info({ n }));
    await flush();
    expect(sinkStatus()[0]).to.include({ waiting: 0, failingSince: undefined });
  });

  for (const status of [400, 422]) {
    it(`calls a sink failing from the second ${status} in a row, until something gets through`, async () => {
      const server = await judgingReceiver(([n]) => n < 2 && status);
      const { log } = pipeline([toHttp(server.url)]);
      const isFailing = [];
      for (const n of range(3)) {
        log.info({ n });
        await flush();
        isFailing.push(sinkStatus()[0].failingSince !== undefined);
      }
      expect(isFailing).to.deep.equal([false, true, false]);
    });
  }

  it("has a user's sink with its write under way, and no file", async () => {
    let finish;
    const writing = new Promise((resolve) => (finish = resolve));
    const { log } = pipeline([toFile(temporaryPath()), toSink(() => ({ write: () => writing }))]);
    range(3).forEach((n) => log.info({ n }));
    expect(sinkStatus().map(({ waiting }) => waiting)).to.deep.equal([3]);
    finish();
    await flush();
  });

  it("serves the manual's health check", async () => {
    const [{ url }, port] = [await downReceiver(), await freePort()];
    const recipe = exampleIn("docs/reliability.md", "createServer").replace("9e3", `${port}, "127.0.0.1"`);
    const { stdout } = await runProgram(`${recipe}
      const check = async () => console.log((await fetch("http://127.0.0.1:${port}")).status);
      log$.pipe(toHttp("${url}", { batch: { size: 1 } })).subscribe();
      log.info("lost");
      await new Promise((resolve) => diagnostics$.subscribe(resolve));
      await check();
      const later = Date.now() + 61_000;
      Date.now = () => later;
      await check();
      process.exit();`);
    expect(stdout).to.equal("200\n503\n");
  });

  it("feeds the manual's gauges for Prometheus", async () => {
    const { url } = await downReceiver();
    const folder = temporaryFolder();
    const code = `${exampleIn("docs/reliability.md", "prom-client")}
      log$.pipe(toHttp("${url}", { batch: { size: 1 } })).subscribe();
      log.info("a"); log.info("b");
      await new Promise((resolve) => diagnostics$.subscribe(resolve));
      console.log(await (await import("prom-client")).register.metrics());
      process.exit();`;
    const path = program(code, "main.mjs", folder);
    fs.symlinkSync(join(root, "node_modules/prom-client"), join(folder, "node_modules/prom-client"));
    const { stdout } = await start(process.execPath, [path]).done;
    expect(stdout)
      .to.match(/^log_waiting_events\{sink="toHttp.*"\} 2$/m)
      .and.match(/^log_failing\{.*\} 1$/m);
  });
});
