import { fork } from "node:child_process";
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { expect } from "chai";
import { BehaviorSubject, defer, pipe, take, tap } from "rxjs";
import { backpressure, batch, fanOut, flush, fromPort, switchPipeline, toFile, toPort, toSink } from "rxlog";
import {
  dropped,
  failures,
  numbersOf,
  pipeline,
  program,
  range,
  readLines,
  runProgram,
  temporaryPath,
  until,
} from "../support/index.js";

const throwAt = (n) =>
  tap((item) => {
    if ([item].flat().some(({ fields }) => fields.n === n)) throw new Error("mine");
  });

function slowSink() {
  const taken = [];
  return { taken, sink: toSink(() => ({ write: ({ fields }) => pause(1).then(() => taken.push(fields.n)) })) };
}

describe("a throw in a branch", () => {
  const behind = {
    "a slow sink": (sink) => sink,
    "a sink behind defer": (sink) => pipe((source) => defer(() => source), sink),
    "a fanOut": (sink) => fanOut(sink),
    "a switch": (sink) => switchPipeline(new BehaviorSubject(0), () => sink),
  };
  for (const [name, wrap] of Object.entries(behind)) {
    it(`costs one event, while ${name} behind it is busy`, async () => {
      const { taken, sink } = slowSink();
      const { log } = pipeline([fanOut(pipe(throwAt(2), wrap(sink)))]);
      range(6).forEach((n) => log.info({ n }));
      await flush();
      expect([taken, dropped(), failures().length]).to.deep.equal([[0, 1, 3, 4, 5], 1, 1]);
    });
  }

  it("is counted as its whole batch", async () => {
    const { taken, sink } = slowSink();
    const { log } = pipeline([fanOut(pipe(batch({ size: 3 }), throwAt(1), sink))]);
    range(6).forEach((n) => log.info({ n }));
    await flush();
    expect([taken, dropped()]).to.deep.equal([[3, 4, 5], 3]);
  });

  it("is not counted as the batch that it flushes out", async () => {
    const { taken, sink } = slowSink();
    const { log } = pipeline([fanOut(pipe(throwAt(3), batch({ size: 9 }), sink))]);
    range(5).forEach((n) => log.info({ n }));
    await flush();
    expect([taken, dropped()]).to.deep.equal([[0, 1, 2, 4], 1]);
  });
});

describe("a switch", () => {
  it("that an event sets off loses neither that event nor what the old operators hold", async () => {
    const settings$ = new BehaviorSubject(0);
    const { taken, sink } = slowSink();
    const trigger = tap(({ fields }) => fields.n % 3 === 1 && settings$.next(0));
    const { log } = pipeline([switchPipeline(settings$, () => pipe(trigger, batch({ size: 9 }), sink))]);
    range(8).forEach((n) => log.info({ n }));
    await flush();
    expect([taken.sort(), dropped()]).to.deep.equal([range(8), 0]);
  });
});

describe("a line that a part logs as it opens", () => {
  it("goes through the pipeline", async () => {
    const { stdout, stderr } =
      await runProgram(`const open = () => (log.info({ token: "a" }), { write: ({ fields }) => console.log(fields.token) });
      log$.pipe(redact(), toSink(open)).subscribe();`);
    expect([stdout, stderr]).to.deep.equal(["[Redacted]\n", ""]);
  });
});

describe("an unsubscribe", () => {
  it("has a batch give what it holds to the slow sink behind it", async () => {
    const { taken, sink } = slowSink();
    const { log, subscription } = pipeline([batch({ size: 3 }), sink]);
    range(5).forEach((n) => log.info({ n }));
    subscription.unsubscribe();
    await flush();
    expect(taken).to.deep.equal(range(5));
    expect(dropped()).to.equal(0);
  });

  it("counts a consumer's call that outlasts the process", async () => {
    const { stderr } = await runProgram(`
      const subscription = log$.pipe(backpressure(() => new Promise(() => {}))).subscribe();
      log.info("m"); subscription.unsubscribe();`);
    expect(stderr).to.equal("rxlog: backpressure: dropped 1 event\n");
  });

  it("does not count one that finishes", async () => {
    let finish;
    const { log, subscription } = pipeline([backpressure(() => new Promise((resolve) => (finish = resolve)))]);
    const listeners = process.listenerCount("exit");
    log.info("m");
    subscription.unsubscribe();
    finish();
    await flush();
    expect([dropped(), process.listenerCount("exit")]).to.deep.equal([0, listeners - 1]);
  });
});

describe("an exit from inside", () => {
  const exits = {
    "one branch": "fanOut(tap(() => process.exit()), FILE)",
    "a sink": "toSink(() => ({ write: () => process.exit() })), FILE",
  };
  for (const [name, operators] of Object.entries(exits)) {
    it(`${name} leaves the event to those behind it`, async () => {
      const path = temporaryPath();
      await runProgram(`import { tap } from "rxjs";
        log$.pipe(${operators.replace("FILE", `toFile("${path}")`)}).subscribe(); log.info({ n: 0 });`);
      expect(numbersOf(readLines(path))).to.deep.equal([0]);
    });
  }
});

describe("a port", () => {
  async function closedPort() {
    const { port1, port2 } = new MessageChannel();
    port2.close();
    await once(
      port1.on("message", () => {}),
      "close",
    );
    return port1;
  }

  it("whose other side is just closing counts every event", async () => {
    const { log } = pipeline([toPort(await closedPort())]);
    range(5).forEach(() => log.info("m"));
    await flush();
    expect(dropped()).to.equal(5);
  });

  it("whose other side closed before the sink opened counts every event, and says why once", async () => {
    const { log } = pipeline([toPort(await pause(1, await closedPort()))]);
    range(5).forEach(() => log.info("m"));
    await flush();
    expect([dropped(), failures().map(({ message }) => message)]).to.deep.equal([5, ["the other side has ended"]]);
  });

  it("to a worker that ends counts what it never read, and what comes later", async () => {
    const worker = new Worker("", { eval: true, execArgv: [] });
    const { log } = pipeline([toPort(worker)]);
    range(3).forEach(() => log.info("m"));
    await once(worker, "exit");
    range(2).forEach(() => log.info("m"));
    await flush();
    expect(dropped()).to.equal(5);
  });

  it("that has ended gives a stream that completes", async () => {
    const [worker, child] = [new Worker("", { eval: true, execArgv: [] }), fork(program(""), { execArgv: [] })];
    await Promise.all([once(worker, "exit"), once(child, "close")]);
    expect([worker, child].map((port) => fromPort(port).subscribe().closed)).to.deep.equal([true, true]);
  });

  it("that nobody reads any longer has the rest of a worker's events counted", async () => {
    const code = `import { parentPort } from "node:worker_threads";
      log$.pipe(toPort(parentPort)).subscribe(); for (let n = 0; n < 20; n++) log.info({ n });`;
    const worker = new Worker(program(code), { execArgv: [] });
    fromPort(worker).pipe(take(5)).subscribe();
    await once(worker, "exit");
    await flush();
    expect(dropped()).to.equal(15);
  });

  it("has delivered a worker's events by the time that it says it is done", async () => {
    const worker = new Worker(
      program(`import { parentPort } from "node:worker_threads";
        log$.pipe(toPort(parentPort)).subscribe();
        for (let n = 0; n < 500; n++) log.info({ n });
        parentPort.postMessage("done");`),
      { execArgv: [] },
    );
    const path = temporaryPath();
    let atDone;
    fromPort(worker)
      .pipe(toFile(path, { flush: "always" }))
      .subscribe();
    worker.on("message", (message) => message === "done" && (atDone = readLines(path)));
    await until(() => atDone);
    expect(numbersOf(atDone)).to.deep.equal(range(500));
  });
});
