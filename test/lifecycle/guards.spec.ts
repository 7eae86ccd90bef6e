// Bounds that only an unusual program meets.
import { expect } from "chai";
import { Subject } from "rxjs";
import { batch, flush, toSink } from "rxlog";
import { cleanUps, pipeline, range, root, runProgram, start, temporaryFolder } from "../support/index.js";

describe("frequent flushes", () => {
  it("do not pile up calls of a stalled destination's flush", async () => {
    let [flushes, resume] = [0, undefined];
    const stalled = new Promise((resolve) => (resume = resolve));
    const { log } = pipeline([toSink(() => ({ write: () => stalled, flush: () => flushes++ }))]);
    range(500).forEach(() => log.fatal("m"));
    resume();
    await flush();
    expect(flushes).to.be.within(1, 64);
  });

  it("take no more memory the longer a spool's receiver is down", async () => {
    const { stdout } = await runProgram(
      `log$.pipe(toBatchSink(() => ({ send: () => new Promise(() => {}) }), { spool: "${temporaryFolder()}" })).subscribe();
      const heapAfter = (count) => {
        for (let n = 0; n < count; n++) log.fatal("m");
        gc();
        return process.memoryUsage().heapUsed;
      };
      const early = heapAfter(2000);
      console.log((heapAfter(10_000) - early) / 10_000);
      process.exit();`,
      { flags: ["--expose-gc"] },
    );
    expect(Number(stdout), "bytes for each flush").to.be.within(-100, 100);
  });
});

describe("operators that feed each other in a ring", () => {
  it("do not keep a flush from returning", () => {
    const ring = new Subject();
    let rounds = 0;
    const subscription = ring.pipe(batch({ size: 9 })).subscribe(([value]) => {
      if (++rounds < 10_000) ring.next(value);
    });
    cleanUps.push(() => subscription.unsubscribe());
    ring.next(0);
    pipeline().log.fatal("flushes at once");
    expect(rounds).to.be.within(2, 200);
  });
});

describe("an exit", () => {
  it("ends although a retry subscribes a slow sink to a failing source again and again", async () => {
    const { code } = await runProgram(`import { retry, throwError } from "rxjs";
      throwError(() => new Error("no")).pipe(toSink(() => ({ write() {}, close: () => new Promise(() => {}) })), retry()).subscribe();
      process.exit(3);`);
    expect(code).to.equal(3);
  });
});

describe("rxlog, loaded for the first time inside a request", () => {
  it("does not run its sinks in that request's context", async () => {
    const code = `import { AsyncLocalStorage } from "node:async_hooks"; import { createRequire } from "node:module";
      const storage = new AsyncLocalStorage();
      const { log, log$, toSink } = storage.run("a request", () => createRequire(import.meta.url)("rxlog"));
      log$.pipe(toSink(() => ({ write: () => console.log(storage.getStore()) }))).subscribe();
      log.info("m");`;
    const { stdout } = await start(process.execPath, ["--input-type=module", "-e", code], { cwd: root }).done;
    expect(stdout).to.equal("undefined\n");
  });
});
