import { setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import { concatMap, delay, interval, merge, NEVER, observeOn, asyncScheduler, share } from "rxjs";
import { backpressure, batch, createLogger, flush, toFile, toHttp, toSink } from "rxlog";
import { cleanUps, dropped, numbersOf, pipeline, range, readLines, temporaryPath } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

/** Logs more with each event that a slow consumer takes, so that it is never idle. */
function neverIdle(makeSink) {
  const taken = [];
  const root = createLogger();
  const log = root.child("job");
  let going = true;
  const take = async (event) => {
    await pause(1);
    taken.push(event.fields.n);
  };
  const subscription = root.events$.pipe(makeSink(take)).subscribe();
  const traffic = interval(1).subscribe(() => going && range(3).forEach(() => root.info({ n: -1 })));
  cleanUps.push(() => ((going = false), traffic.unsubscribe(), subscription.unsubscribe()));
  range(20).forEach((n) => log.info({ n }));
  return { root, early: () => taken.filter((n) => n >= 0) };
}

const consumers = {
  toSink: (take) => toSink(() => ({ write: take })),
  backpressure: (take) => backpressure(take),
};

describe("waiting under traffic that never lets up", () => {
  for (const [name, makeSink] of Object.entries(consumers)) {
    it(`flush waits for what ${name} was given before, and no more`, async () => {
      const { early } = neverIdle(makeSink);
      await flush();
      expect(early()).to.deep.equal(range(20));
    });

    it(`so does remove, for a parent's ${name}`, async () => {
      const { root, early } = neverIdle(makeSink);
      await root.remove("job");
      expect(early()).to.deep.equal(range(20));
    });
  }

  it("waits for a request that holds both earlier and later events", async () => {
    let confirmed = 0;
    const server = await httpReceiver((response) =>
      setTimeout(() => ((confirmed = server.lines().length), response.end()), 10),
    );
    const { log } = pipeline([batch({ size: 7 }), toHttp(server.url, { batch: { size: 4 } })]);
    range(10).forEach((n) => log.info({ n }));
    const flushed = flush();
    const traffic = interval(1).subscribe(() => log.info({ n: -1 }));
    cleanUps.push(() => traffic.unsubscribe());
    await flushed;
    expect(numbersOf(server.lines().slice(0, confirmed)).slice(0, 10)).to.deep.equal(range(10));
  });
});

describe("close", () => {
  const waits = {
    delay: [delay(20)],
    observeOn: [observeOn(asyncScheduler, 5)],
    concatMap: [concatMap((event) => pause(5, event))],
    "delay and share": [delay(20), share()],
  };
  for (const [name, operators] of Object.entries(waits)) {
    it(`waits for a sink behind ${name}`, async () => {
      const path = temporaryPath();
      const { log } = pipeline([...operators, toFile(path, { flush: "manual" })]);
      range(3).forEach((n) => log.info({ n }));
      await log.close();
      expect(numbersOf(readLines(path))).to.deep.equal(range(3));
    });
  }

  it("drains a sink that has another source too, and leaves it open", async () => {
    const [path, first, second] = [temporaryPath(), createLogger(), createLogger()];
    const subscription = merge(first.events$, second.events$, NEVER)
      .pipe(toFile(path, { flush: "manual" }))
      .subscribe();
    first.info({ n: 0 });
    await first.close();
    expect(readLines(path)).to.have.length(1);
    second.info({ n: 1 });
    subscription.unsubscribe();
    expect([numbersOf(readLines(path)), dropped()]).to.deep.equal([[0, 1], 0]);
  });

  it("does not wait for another logger's sink", async () => {
    let answer;
    pipeline([toSink(() => ({ write: () => new Promise((resolve) => (answer = resolve)) }))]).log.info("m");
    const { log, subscription } = pipeline([toFile(temporaryPath())]);
    await log.close();
    answer();
    expect(subscription.closed).to.equal(true);
  });
});
