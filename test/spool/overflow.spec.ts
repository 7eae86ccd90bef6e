import { expect } from "chai";
import { flush, toHttp } from "rxlog";
import { dropped, failures, numbersOf, pipeline, range, sorted, temporaryFolder } from "../support/index.js";
import { downReceiver } from "../support/servers.js";
import { drain, leave, segmentsIn, sizeOf } from "./support.js";

const maxSize = 64 * 1024;

/** Logs 5,000 events through an outage, of which each 50th is an error, and returns those that arrive afterwards. */
async function overfill(overflow, { thenRestart = false } = {}) {
  const [receiver, path] = [await downReceiver(), temporaryFolder()];
  // The loop below never yields, and on a slow disk it can outlast the usual timeout of the first request.
  const options = { spool: { path, maxSize }, overflow, batch: { size: 10 }, timeout: "1m" };
  const { log } = pipeline([toHttp(receiver.url, options)]);
  let largest = 0;
  for (const n of range(5000)) {
    log[n % 50 === 49 ? "error" : n % 2 ? "info" : "debug"]({ n });
    if (n % 50 === 49) largest = Math.max(largest, sizeOf(path));
  }
  if (thenRestart) await log.close();
  const server = await receiver.start();
  if (thenRestart) await drain(path, () => server);
  await flush();
  const numbers = numbersOf(server.lines());
  expect(largest).to.be.within(maxSize * 0.8, maxSize);
  expect([numbers.length + dropped(), numbers]).to.deep.equal([5000, sorted([...new Set(numbers)])]);
  expect(failures().filter(({ code }) => code !== "ECONNREFUSED")).to.deep.equal([]);
  return numbers;
}

describe("a full spool", () => {
  for (const thenRestart of [false, true]) {
    describe(thenRestart ? "that the next process sends" : "whose receiver comes back", () => {
      it("has dropped the oldest, but for those that were under way", async () => {
        const numbers = await overfill(undefined, { thenRestart });
        expect(numbers).to.deep.equal([...range(10), ...range(numbers.length - 10, 5010 - numbers.length)]);
      });

      it("has dropped the newest, if asked to", async () => {
        const numbers = await overfill("drop-newest", { thenRestart });
        expect(numbers).to.deep.equal(range(numbers.length));
      });

      it("has dropped the least severe, if asked to", async () => {
        const numbers = await overfill("drop-least-severe", { thenRestart });
        expect(numbers).to.include.members([...range(100).map((n) => 50 * n + 49), 4997]);
        expect(numbers.filter((n) => n % 2 === 0 && n >= 10 && n < 4900)).to.deep.equal([]);
      });
    });
  }

  it("keeps errors from a flood of lesser events", async () => {
    const [receiver, path] = [await downReceiver(), temporaryFolder()];
    const { log } = pipeline([toHttp(receiver.url, { spool: { path, maxSize: 8192 }, overflow: "drop-least-severe" })]);
    range(200).forEach((n) => log.error({ n }));
    range(500).forEach(() => log.info({ n: -1 }));
    const server = await receiver.start();
    await flush();
    expect(numbersOf(server.lines())).to.include.members(range(60, 140));
    expect(server.lines().length + dropped()).to.equal(700);
  });

  it("counts what it drops of an earlier process's events", async () => {
    const [receiver, path] = [await downReceiver(), temporaryFolder()];
    const spool = { path, maxSize };
    await leave(receiver.url, { spool }, 400);
    const { log } = pipeline([toHttp(receiver.url, { spool, batch: { size: 10 } })]);
    range(2000, 400).forEach((n) => log.info({ n }));
    const server = await receiver.start();
    await flush();
    expect([server.lines().length + dropped(), numbersOf(server.lines()).includes(399)]).to.deep.equal([2400, false]);
  });

  it("refuses an event that is larger than itself, and keeps the rest", async () => {
    const receiver = await downReceiver();
    const { log } = pipeline([toHttp(receiver.url, { spool: { path: temporaryFolder(), maxSize: 4096 } })]);
    range(3).forEach((n) => log.info("x".repeat([1, 5000, 2000][n]), { n }));
    const server = await receiver.start();
    await flush();
    expect([numbersOf(server.lines()), dropped()]).to.deep.equal([[0, 2], 1]);
    expect(failures()[0].message).to.include("more than the spool's maxSize");
  });

  it("holds the limit for all that share the folder", async () => {
    const [{ url }, path] = [await downReceiver(), temporaryFolder()];
    const logs = range(3).map(() => pipeline([toHttp(url, { spool: { path, maxSize } })]).log);
    for (const n of range(3000)) logs[n % 3].error({ n });
    expect(sizeOf(path)).to.be.within(maxSize * 0.7, maxSize * (1 + 3 / 16));
  });

  it("stays a few files while it drops the least severe", async () => {
    const [receiver, path] = [await downReceiver(), temporaryFolder()];
    const { log } = pipeline([
      toHttp(receiver.url, { spool: { path, maxSize }, overflow: "drop-least-severe", timeout: "1m" }),
    ]);
    for (const n of range(10_000)) log[n % 50 === 49 ? "error" : "info"]({ n });
    expect(segmentsIn(path).length).to.be.at.most(40);
    const server = await receiver.start();
    await flush();
    expect(server.lines().length + dropped()).to.equal(10_000);
    expect(numbersOf(server.lines())).to.include.members(range(200).map((n) => 50 * n + 49));
  });
});
