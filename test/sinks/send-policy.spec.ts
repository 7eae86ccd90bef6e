import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { flush, RefusedError, toBatchSink, toHttp, toOtlp } from "rxlog";
import sinon from "sinon";
import { POLICY } from "../../sinks/shipping/send-policy.js";
import { leave, refusedIn } from "../spool/support.js";
import {
  cleanUps,
  dropped,
  failures,
  pipeline,
  range,
  root,
  runProgram,
  sorted,
  temporaryFolder,
  until,
} from "../support/index.js";
import { httpReceiver, judgingReceiver } from "../support/servers.js";

const refusing = (bad, verdict) => (numbers) => numbers.some((n) => bad.includes(n)) && verdict;
const without = (count, bad) => range(count).filter((n) => !bad.includes(n));

async function send(url, options, count) {
  const { log } = pipeline([toHttp(url, options)]);
  range(count).forEach((n) => log.info({ n }));
  await flush({ timeout: "50s" });
  return log;
}

describe("the policy for failures", () => {
  it("is the table in the manual", () => {
    const page = fs.readFileSync(join(root, "docs/shipping.md"), "utf8");
    const [, , ...rows] = /^\| Kind .*\n(\|.*\n)+/m.exec(page)[0].trim().split("\n");
    const values = { "never halved": Infinity, "for ever": Infinity, no: 0, "5 minutes": 300_000 };
    const table = rows.map((row) => {
      const [kind, blame, ...counts] = row.split(/\s*\|\s*/).slice(1, -1);
      const [repeatsBeforeHalving, confirmations, retries, outage] = counts.map((text) => values[text] ?? Number(text));
      const name = kind.replace(/ ./, (start) => start[1].toUpperCase());
      return [name, { blame, repeatsBeforeHalving, confirmations, retries, outage }];
    });
    expect(Object.fromEntries(table)).to.deep.equal(POLICY);
  });

  for (const isSpooled of [false, true]) {
    describe(isSpooled ? "with a spool" : "without a spool", () => {
      const optionsWith = (options = {}) => ({ ...options, ...(isSpooled && { spool: temporaryFolder() }) });

      for (const bad of [0, 137, 250, 499]) {
        it(`finds event ${bad} of 500 in at most 20 requests, and keeps the others in order`, async () => {
          const server = await judgingReceiver(refusing([bad], 400));
          const options = optionsWith();
          await send(server.url, options, 500);
          expect([server.stored, dropped()]).to.deep.equal([without(500, [bad]), 1]);
          expect(server.requests.length).to.be.at.most(20);
          expect(failures().at(-1).message).to.include("HTTP 400");
          if (isSpooled) expect(refusedIn(options.spool)).to.deep.equal([bad]);
        });
      }

      for (const verdict of [500, "reset", "stall"]) {
        it(`loses only the event that always gets a ${verdict}`, async () => {
          const server = await judgingReceiver(refusing([5], verdict));
          await send(server.url, optionsWith({ timeout: verdict === "stall" ? 500 : "10s" }), 8);
          expect([sorted([...new Set(server.stored)]), dropped()]).to.deep.equal([without(8, [5]), 1]);
        });
      }

      it("gets past a long run of bad events at the start of a batch", async () => {
        const server = await judgingReceiver(refusing(range(40), 400));
        await send(server.url, optionsWith(), 100);
        expect([sorted(server.stored), dropped()]).to.deep.equal([range(60, 40), 40]);
      });

      it("gets past bad events at both ends of a batch", async () => {
        const bad = [...range(8), 98, 99];
        const server = await judgingReceiver(refusing(bad, 400));
        await send(server.url, optionsWith(), 100);
        expect([sorted(server.stored), dropped()]).to.deep.equal([without(100, bad), 10]);
      });

      it("never halves for a receiver that is busy", async () => {
        const server = await judgingReceiver((_, index) => index < 4 && 503);
        await send(server.url, optionsWith(), 10);
        expect([server.stored, server.requests.length]).to.deep.equal([range(10), 5]);
      });

      it("does not halve an OTLP request after a 400", async () => {
        const server = await httpReceiver((response, index) => response.writeHead(index === 0 ? 400 : 200).end());
        const { log } = pipeline([toOtlp(optionsWith({ url: server.url, batch: { size: 4 } }))]);
        range(8).forEach((n) => log.info({ n }));
        await flush();
        expect([server.requests.length, dropped()]).to.deep.equal([2, 4]);
      });

      it("drops what a RefusedError blames at once, though nothing else gets through", async () => {
        const send = sinon.fake.rejects(new RefusedError("no"));
        const { log } = pipeline([toBatchSink(() => ({ send }), optionsWith({ name: "store" }))]);
        log.info("only");
        await flush();
        expect([send.callCount, dropped()]).to.deep.equal([1, 1]);
      });
    });
  }

  it("bounds the requests for a batch of which everything is refused", async () => {
    const server = await judgingReceiver(() => 400);
    await send(server.url, {}, 500);
    expect(dropped()).to.equal(500);
    expect(server.requests.length).to.be.at.most(21);
  });

  describe("for a receiver that refuses everything", () => {
    async function outage(status, options = {}) {
      const receiver = { isDown: true };
      const server = await judgingReceiver(() => receiver.isDown && status);
      const spool = temporaryFolder();
      const { log } = pipeline([toHttp(server.url, { spool, batch: { size: 4, time: 1 }, ...options })]);
      range(10).forEach((n) => log.info({ n }));
      await until(() => server.requests.length > 12);
      return { receiver, server, spool };
    }

    for (const status of [400, 500]) {
      it(`waits out a ${status}, and loses nothing`, async () => {
        const { receiver, server, spool } = await outage(status);
        receiver.isDown = false;
        await flush();
        expect([sorted(server.stored), dropped(), refusedIn(spool)]).to.deep.equal([range(10), 0, []]);
      });
    }

    it("refuses the batch after five minutes, and not before", async () => {
      const { server, spool } = await outage(400);
      const clock = sinon.useFakeTimers({ now: Date.now() + 270_000, toFake: ["Date"] });
      cleanUps.push(() => clock.restore());
      const before = server.requests.length;
      await until(() => server.requests.length > before + 12);
      expect(refusedIn(spool)).to.deep.equal([]);
      clock.tick(31_000);
      await until(() => refusedIn(spool).length > 0);
      expect(refusedIn(spool)).to.deep.equal(range(4));
    });

    it("does not let flushes use up the retries", async () => {
      const server = await judgingReceiver(() => 500);
      const spool = temporaryFolder();
      const { log } = pipeline([toHttp(server.url, { spool, retries: 12 })]);
      log.info({ n: 0 });
      while (server.requests.length < 30) await flush({ timeout: 5 }).catch(() => {});
      expect(refusedIn(spool)).to.deep.equal([]);
    });
  });

  describe("in short runs", () => {
    const runOnce = (url, options, code = "") =>
      runProgram(
        `diagnostics$.subscribe(); log$.pipe(toHttp("${url}", ${JSON.stringify(options)})).subscribe(); ${code}`,
      );

    it("keeps the count of retries", async () => {
      const server = await judgingReceiver(() => 500);
      const options = { spool: temporaryFolder(), retries: 5 };
      await leave(server.url, options, 1);
      await runOnce(server.url, options);
      expect(refusedIn(options.spool)).to.deep.equal([]);
      for (let run = 0; run < 3; run++) await runOnce(server.url, options);
      expect(refusedIn(options.spool)).to.deep.equal([0]);
    });

    it("tries a later run's event, and so gets past an earlier run's only one", async () => {
      const server = await judgingReceiver(refusing([0], 400));
      const options = { spool: temporaryFolder() };
      await leave(server.url, options, 1);
      await runOnce(server.url, options, "log.info({ n: 1 }); log.info({ n: 2 });");
      expect([sorted(server.stored), refusedIn(options.spool)]).to.deep.equal([[1, 2], [0]]);
    });
  });
});
