import fs from "node:fs";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { buildSync } from "esbuild";
import * as rxjs from "rxjs";
import { batch, createLogger, fanOut, flush, switchPipeline, toFile, toSink } from "rxlog";
import {
  dropped,
  failures,
  itSlowly,
  numbersOf,
  pipeline,
  range,
  readLines,
  rejectionOf,
  root,
  runProgram,
  sorted,
  start,
  temporaryFolder,
  temporaryPath,
} from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

const PRELUDE = `import * as rxjs from "rxjs"; Object.assign(globalThis, rxjs, rxlog);
  const logNumbers = (from, to, logger = log) => { for (let n = from; n < to; n++) logger.info({ n }); };`;
const OTHER_RXJS = `import otherRxjs from ${JSON.stringify(pathToFileURL(join(root, "node_modules/rxjs/dist/bundles/rxjs.umd.js")))};
  Object.assign(globalThis, otherRxjs, rxlog);`;
const LATE_LINES = `process.on("exit", () => logNumbers(10, 12));`;

/** Runs a program in which FILE is a sink, and gives the numbers in that file. */
async function run(code) {
  const path = temporaryPath();
  const result = await runProgram(PRELUDE + code.replaceAll("FILE", `toFile("${path}")`));
  return { ...result, numbers: fs.existsSync(path) ? sorted(numbersOf(readLines(path))) : [] };
}

const ENDINGS = {
  "a natural end": ["process.exitCode = 4", 4],
  "process.exit": ["process.exit(3)", 3],
  "a crash": ["throw new Error('crash')", 1],
};

const PIPES = {
  bufferCount: "log$.pipe(bufferCount(4), FILE).subscribe()",
  bufferTime: "log$.pipe(bufferTime(60_000, unrefScheduler), FILE).subscribe()",
  takeLast: "log$.pipe(takeLast(99), FILE).subscribe()",
  "groupBy with toArray": "log$.pipe(groupBy((e) => e.fields.n), mergeMap((g) => g.pipe(toArray())), FILE).subscribe()",
  "a sink inside each group": "log$.pipe(groupBy(() => 1), mergeMap((g) => g.pipe(toArray(), FILE))).subscribe()",
  "buffers on both sides of ours": "log$.pipe(bufferCount(3), batch({ size: 7 }), toArray(), FILE).subscribe()",
  "a branch of fanOut": "log$.pipe(fanOut(pipe(toArray(), FILE))).subscribe()",
  "the end of a switchPipeline":
    "log$.pipe(switchPipeline(of(1), () => toArray()), filter(() => true), FILE).subscribe()",
  "two merged loggers": "merge(log$, createLogger().events$).pipe(toArray(), FILE).subscribe()",
  "share before": "log$.pipe(share(), toArray(), FILE).subscribe()",
  "share after": "log$.pipe(toArray(), share(), FILE).subscribe()",
  "shareReplay before": "log$.pipe(shareReplay(5), bufferCount(4), FILE).subscribe()",
  "a share that was connected":
    "const shared = log$.pipe(share()); shared.subscribe(); shared.pipe(toArray(), FILE).subscribe()",
  "a share with two sinks": `const shared = log$.pipe(toArray(), share());
    shared.pipe(toBuffer(new LogBuffer())).subscribe(); shared.pipe(FILE).subscribe()`,
  "a hand-written operator": `log$.pipe((source) => new Observable((out) => { const held = [];
    return source.subscribe({ next: (e) => held.push(e), complete: () => { out.next(held); out.complete(); } }); }), FILE).subscribe()`,
  "a sink inside connect": "log$.pipe(connect((events$) => events$.pipe(toArray(), FILE))).subscribe()",
  "one of two paths in connect":
    "log$.pipe(connect((all$) => merge(all$.pipe(toArray()), all$.pipe(ignoreElements()))), FILE).subscribe()",
  "a Subject that the logger feeds":
    "const own = new Subject(); log$.subscribe(own); own.pipe(toArray(), FILE).subscribe()",
  "a switchMap of levels": "new BehaviorSubject(0).pipe(switchMap(() => log$), toArray(), FILE).subscribe()",
};

describe("at the end of the program, what RxJS's operators hold", () => {
  Object.entries(PIPES).forEach(([name, code], index) => {
    Object.entries(ENDINGS).forEach(([ending, [last, status]], at) => {
      // Each pipe meets one ending every day, and the others in the slow suite.
      (index % 3 === at ? it : itSlowly)(`is written once, with later lines, for ${name} and ${ending}`, async () => {
        const { code: actual, stderr, numbers } = await run(`${code}; ${LATE_LINES} logNumbers(0, 10); ${last}`);
        expect(numbers).to.deep.equal(range(12));
        expect(stderr).not.to.include("rxlog: ");
        expect(actual).to.equal(status);
      });
    });
  });

  for (const [name, code] of Object.entries(PIPES))
    (name.includes("share") ? it : itSlowly)(`is written for ${name} from another copy of RxJS`, async () => {
      const { stderr, numbers } = await run(`${OTHER_RXJS} ${code}; ${LATE_LINES} logNumbers(0, 10); process.exit()`);
      expect(numbers).to.deep.equal(range(12));
      expect(stderr).to.equal("");
    });

  it("is written behind an operator that links its own subscriber with another copy of RxJS", async () => {
    const { stderr, numbers } = await run(`${OTHER_RXJS}
      const linked = (source) => new Observable((output) => {
        const input = new Subscriber({ next: (e) => output.next(e), error() {}, complete: () => output.complete() });
        output.add(input);
        source.subscribe(input);
      });
      log$.pipe(toArray(), linked, FILE).subscribe(); logNumbers(0, 10);`);
    expect(numbers).to.deep.equal(range(10));
    expect(stderr).to.equal("");
  });

  it("is not waited for once another copy of RxJS has finished its work", async () => {
    const { stderr, numbers } = await run(`${OTHER_RXJS}
      log$.pipe(concatMap((e) => timer(1).pipe(map(() => e))), FILE).subscribe(); logNumbers(0, 10);`);
    expect(numbers).to.deep.equal(range(10));
    expect(stderr).to.equal("");
  });

  it("is written from a via", async () => {
    const { numbers } = await run(`log$.pipe(toArray(), FILE).subscribe(); const held = log.via(bufferCount(4));
      process.on("exit", () => logNumbers(10, 12, held)); logNumbers(0, 10, held);`);
    expect(numbers).to.deep.equal(range(12));
  });

  const beforeTheNetwork = {
    "a natural end": ["", ""],
    "a natural end, behind concatMap": ["concatMap(async (events) => events), toArray(),", ""],
    "a signal": [
      "",
      "captureCrashes({ logger: createLogger() }); setInterval(() => {}, 1000); process.kill(process.pid);",
    ],
    "a crash that lingers": ["", "captureCrashes({ logger: createLogger(), linger: '5s' }); setTimeout(() => null.x);"],
  };
  for (const [name, [operators, last]] of Object.entries(beforeTheNetwork)) {
    it(`reaches a network sink at ${name}`, async () => {
      const server = await httpReceiver();
      await run(
        `log$.pipe(bufferCount(99), ${operators} toHttp("${server.url}")).subscribe(); logNumbers(0, 10); ${last}`,
      );
      expect(numbersOf(server.lines())).to.deep.equal(range(10));
    });
  }

  it("does not cut off a backpressure that stands before it", async () => {
    const { numbers, stderr } =
      await run(`const slow = (events) => new Promise((resolve) => setTimeout(resolve, 5, events));
      log$.pipe(batch({ size: 4 }), backpressure(slow), toArray(), FILE).subscribe(); logNumbers(0, 10);`);
    expect(numbers).to.deep.equal(range(10));
    expect(stderr).to.equal("");
  });

  it("is written again each time that a beforeExit listener wakes the program, and close still completes the pipe", async () => {
    const { numbers, stdout } =
      await run(`log$.pipe(bufferCount(4), FILE).subscribe({ complete: () => console.log("complete") });
      logNumbers(0, 5);
      process.once("beforeExit", () => setTimeout(() => {
        logNumbers(5, 10);
        process.once("beforeExit", () => { console.log("closing"); log.close(); });
      }));`);
    expect(numbers).to.deep.equal(range(10));
    expect(stdout).to.equal("closing\ncomplete\n");
  });

  it("cannot keep a program alive whose beforeExit listener always logs", async () => {
    const { code } = await run(`log$.pipe(toArray(), delay(1), FILE).subscribe();
      process.on("beforeExit", () => log.info({ n: 0 })); log.info({ n: 0 });`);
    expect(code).to.equal(0);
  });

  it("stops, and says so, when a sink logs into the buffer before it", async () => {
    const { stderr } = await run(`log$.pipe(toArray(), toSink(() => ({ write: () => log.info("again") }))).subscribe();
      log.info("m"); process.exit();`);
    expect(stderr).to.include("a sink keeps logging into an RxJS operator");
  });

  it("is written from a merge with another source, which goes on and is not repeated", async () => {
    const { numbers } =
      await run(`const other = new Subject(); const event = (n) => ({ time: 0, level: "info", logger: "", message: "", fields: { n } });
      merge(log$, other, timer(1).pipe(map(() => event(9)))).pipe(bufferCount(4), FILE).subscribe();
      logNumbers(0, 8);
      process.once("beforeExit", () => setTimeout(() => log.info({ n: 8 })));
      process.on("exit", () => { other.next(event(10)); log.info({ n: 11 }); });`);
    expect(numbers).to.deep.equal(range(12));
  });

  it("is written from a share whose first subscriber is not ours", async () => {
    const { numbers, code } = await run(`const shared = log$.pipe(toArray(), share());
      firstValueFrom(shared.pipe(filter(() => false))); shared.pipe(FILE).subscribe(); logNumbers(0, 10);`);
    expect(numbers).to.deep.equal(range(10));
    expect(code).to.equal(0);
  });

  it("is written before a shareReplay, which cannot start again, so later lines are counted", async () => {
    const { numbers, stderr } = await run(
      `log$.pipe(toArray(), shareReplay(1), FILE).subscribe(); ${LATE_LINES} logNumbers(0, 10);`,
    );
    expect(numbers).to.deep.equal(range(10));
    expect(stderr).to.match(/misses later events\n(rxlog: logger: dropped 1 event\n){2}$/);
  });
});

describe("draining RxJS's operators", () => {
  const harmless = {
    "a completion": "log$.pipe(toArray(), FILE).subscribe({ complete: () => process.exit(9) })",
    "a first that finds nothing": "log$.pipe(toArray(), FILE, first(() => false)).subscribe()",
    "an error before the sink": "log$.pipe(toArray(), FILE, toArray(), map(() => null.x), toConsole()).subscribe()",
    "an error after the sink": "log$.pipe(toArray(), FILE, map(() => null.x)).subscribe()",
    "a finalize that throws": "log$.pipe(finalize(() => null.x), toArray(), FILE).subscribe()",
  };
  for (const [name, code] of Object.entries(harmless)) {
    it(`does not change the exit status through ${name}`, async () => {
      const { code: status, numbers } = await run(`${code}; logNumbers(0, 3);`);
      expect(status).to.equal(0);
      expect(numbers).to.deep.equal(range(3));
    });
  }

  it("leaves a pipe alone whose operators have passed every event on", async () => {
    const { numbers, stdout } =
      await run(`log$.pipe(map((e) => e), finalize(() => console.log("ended")), shareReplay(3), FILE).subscribe();
      ${LATE_LINES} logNumbers(0, 10);`);
    expect(numbers).to.deep.equal(range(12));
    expect(stdout).to.equal("");
  });

  it("leaves a pipe alone that has no part of ours after the operator", async () => {
    const { stdout } = await run(`log$.pipe(filter((e) => e.fields.n > 8)).subscribe((e) => console.log(e.fields.n));
      ${LATE_LINES} logNumbers(0, 10);`);
    expect(stdout).to.equal("9\n10\n11\n");
  });
});

describe("at process.exit, work that RxJS's operators have under way", () => {
  const never = "() => new Promise(() => {})";
  const reported = {
    delay: "delay(60_000), FILE",
    observeOn: "observeOn(asyncScheduler), FILE",
    concatMap: `concatMap(${never}), FILE`,
    "a last concatMap": `batch({ size: 99 }), concatMap(${never})`,
    "a concatMap between two shares": `share(), concatMap(${never}), share(), FILE`,
  };
  for (const [name, operators] of Object.entries(reported)) {
    it(`is reported once for ${name}`, async () => {
      const { stderr, code } = await run(`log$.pipe(${operators}).subscribe(); logNumbers(0, 3); process.exit(3);`);
      expect(stderr).to.match(
        /^rxlog: pipeline: an RxJS operator such as delay or concatMap still had events at the exit.*\n$/,
      );
      expect(code).to.equal(3);
    });
  }

  const idle = {
    "a concatMap that has finished": "concatMap(async (e) => e), FILE",
    "an observeOn that has finished": "filter((e) => e.fields.n > 0), observeOn(asyncScheduler), FILE",
    "groups that wait for more": "FILE, groupBy((e) => e.level), mergeMap((group) => group.pipe(count()))",
    "a timer that keeps no process alive": "FILE, throttleTime(60_000, unrefScheduler)",
  };
  for (const [name, operators] of Object.entries(idle)) {
    it(`is not reported for ${name}`, async () => {
      const { stderr } = await run(
        `log$.pipe(${operators}).subscribe(); logNumbers(0, 3); setTimeout(() => process.exit(), 50);`,
      );
      expect(stderr).to.equal("");
    });
  }
});

describe("close", () => {
  for (const name of ["concatMap", "mergeMap"]) {
    for (const [before, operators] of Object.entries({
      nothing: [],
      batch: [batch({ size: 2 })],
      "a slow sink and bufferCount": [toSink(() => ({ write: () => pause(1) })), rxjs.bufferCount(9)],
    })) {
      it(`waits for a last ${name} behind ${before}`, async () => {
        const stored = [];
        const { log } = pipeline([...operators, rxjs[name]((item) => pause(5).then(() => stored.push(item)))]);
        range(5).forEach((n) => log.info({ n }));
        await log.close();
        expect(stored.flat()).to.have.length(5);
      });
    }
  }

  it("names a last operator that is stuck", async () => {
    const { log } = pipeline([rxjs.concatMap(() => rxjs.NEVER)]);
    log.info("m");
    const { message } = await rejectionOf(log.close({ timeout: 20 }));
    expect(message).to.equal("close: still waiting for an RxJS operator such as concatMap after 20 ms");
  });

  it("does not wait for another source that follows or joins the pipe", async () => {
    const { log } = pipeline([rxjs.mergeWith(rxjs.NEVER), rxjs.concatWith(rxjs.NEVER)]);
    log.info("m");
    await log.close({ timeout: 1000 });
    expect(failures()).to.be.empty;
  });
});

describe("takeUntil as the last operator", () => {
  const pipes = {
    batch: (sink) => [batch({ size: 9 }), sink],
    bufferCount: (sink) => [rxjs.bufferCount(9), batch({ size: 9 }), sink],
    "a batch before a fanOut": (sink) => [batch({ size: 9 }), fanOut(sink)],
    "a batch before a switchPipeline": (sink) => [batch({ size: 9 }), switchPipeline(rxjs.of(0), () => sink)],
    "a batch inside a switchPipeline": (sink) => [switchPipeline(rxjs.of(0), () => batch({ size: 9 })), sink],
  };
  for (const [name, build] of Object.entries(pipes)) {
    it(`has a sink write what ${name} holds`, async () => {
      const [path, stop$] = [temporaryPath(), new rxjs.Subject()];
      const { log } = pipeline([...build(toFile(path)), rxjs.takeUntil(stop$)]);
      range(3).forEach((n) => log.info({ n }));
      stop$.next(0);
      await flush();
      expect(numbersOf(readLines(path))).to.deep.equal(range(3));
      expect(dropped()).to.equal(0);
    });
  }

  it("reports what a delay holds", () => {
    const { log, subscription } = pipeline([rxjs.delay(60_000), toFile(temporaryPath())]);
    log.info("m");
    subscription.unsubscribe();
    expect(failures()[0].message).to.include("still had events at the unsubscribe");
  });

  it("does not flush a batch that stands before the fanOut around it", () => {
    const { log, events } = pipeline([
      batch({ size: 2 }),
      fanOut(rxjs.pipe(toFile(temporaryPath()), rxjs.takeUntil(rxjs.timer(1)))),
    ]);
    log.info("m");
    return pause(10).then(() => expect(events).to.be.empty);
  });
});

describe("pipes with RxJS's operators", () => {
  it("leave no listeners on the process when they have ended", async () => {
    const count = () => process.listenerCount("exit") + process.listenerCount("beforeExit");
    const [before, log] = [count(), createLogger()];
    log.events$.pipe(rxjs.concatMap((event) => pause(1, event))).subscribe();
    log.info("m");
    await log.close();
    expect(count()).to.equal(before);
  });

  it("still log, retry and drain when RxJS has none of the private fields that we read", async () => {
    const folder = temporaryFolder();
    const [path, outfile] = [join(folder, "app.log"), join(folder, "main.mjs")];
    const contents = `import { bufferCount, map, retry } from "rxjs"; import { log, log$, toFile } from "rxlog";
      const check = map((event) => (event.fields.n === 1 ? null.x : event));
      log$.pipe(check, toFile("${path}"), retry()).subscribe();
      log$.pipe(bufferCount(9), toFile("${path}.2")).subscribe();
      for (let n = 0; n < 3; n++) log.info({ n });`;
    buildSync({
      stdin: { contents, resolveDir: root },
      bundle: true,
      platform: "node",
      format: "esm",
      outfile,
      logLevel: "error",
    });
    // Only RxJS's own uses are renamed, since ours go through `fieldsOf`.
    const bundle = fs.readFileSync(outfile, "utf8");
    fs.writeFileSync(outfile, bundle.replace(/(?<!fieldsOf\(\w+\)\.)\b_(finalizers|parentage)\b/g, "renamed$1"));
    expect(fs.readFileSync(outfile, "utf8")).to.include("._parentage").and.include("this.renamedparentage");
    expect((await start(process.execPath, [outfile]).done).code).to.equal(0);
    expect(numbersOf(readLines(path))).to.deep.equal([0, 2]);
    expect(numbersOf(readLines(`${path}.2`))).to.deep.equal([0, 1, 2]);
  });
});

describe("an operator that cuts off what is before it", () => {
  const holders = { batch: () => batch({ size: 9 }), bufferCount: () => rxjs.bufferCount(9) };
  for (const [name, hold] of Object.entries(holders)) {
    it(`takeUntil has the sink behind it write what ${name} holds, and completes`, () => {
      const [path, stop$] = [temporaryPath(), new rxjs.Subject()];
      const { log, subscription } = pipeline([hold(), rxjs.takeUntil(stop$), toFile(path)]);
      range(3).forEach((n) => log.info({ n }));
      stop$.next(0);
      expect(numbersOf(readLines(path))).to.deep.equal(range(3));
      expect(subscription.closed).to.equal(true);
    });

    it(`switchMap has the sink write what ${name} holds, and goes on`, async () => {
      const [path, switch$] = [temporaryPath(), new rxjs.BehaviorSubject(0)];
      const { log } = pipeline([(events$) => switch$.pipe(rxjs.switchMap(() => events$.pipe(hold()))), toFile(path)]);
      for (const n of range(3)) {
        log.info({ n });
        switch$.next(0);
      }
      await flush();
      expect(numbersOf(readLines(path))).to.deep.equal(range(3));
    });
  }

  it("takeUntil reports what a concatMap has under way", () => {
    const stop$ = new rxjs.Subject();
    pipeline([rxjs.concatMap(() => rxjs.NEVER), rxjs.takeUntil(stop$), toFile(temporaryPath())]).log.info("m");
    stop$.next(0);
    expect(failures()[0].message).to.include("still had events");
  });

  it("share counts what an operator before it holds when its last subscriber leaves", async () => {
    const { log, subscription } = pipeline([rxjs.bufferCount(9), rxjs.share(), toFile(temporaryPath())]);
    range(3).forEach((n) => log.info({ n }));
    subscription.unsubscribe();
    await flush();
    expect(dropped()).to.equal(3);
  });
});

describe("repeat behind a slow sink", () => {
  it("gets the events that were logged while the sink drained", async () => {
    const taken = [];
    const sink = toSink(() => ({ write: ({ fields }) => pause(1).then(() => taken.push(fields.n)) }));
    const { log } = pipeline([rxjs.take(4), sink, rxjs.repeat()]);
    range(10).forEach((n) => log.info({ n }));
    await flush();
    expect(taken).to.deep.equal(range(10));
  });
});
