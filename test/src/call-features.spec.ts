import { expect } from "chai";
import { batch, CheckError, createCheck, createLogger, stackTrace, toFile } from "rxlog";
import sinon from "sinon";
import {
  eventOf,
  linesOf,
  pipeline,
  range,
  readLines,
  rejectionOf,
  runProgram,
  temporaryPath,
} from "../support/index.js";
import { throwing } from "../support/operator-contract.js";

describe("verbose", () => {
  const highest = (log) => range(9, 1).findLast((n) => log.isVerbose(n)) ?? 0;

  it("logs debug events up to the verbosity that is set", () => {
    const { log, events } = pipeline();
    log.verbose(9, "all are on at first");
    log.setVerbosity(2);
    for (const n of [1, 2, 3]) log.verbose(n, "m");
    expect(events.map(({ level, verbosity }) => `${level} ${verbosity}`)).to.deep.equal([
      "debug 9",
      "debug 1",
      "debug 2",
    ]);
    log.setLevel("info");
    expect(highest(log)).to.equal(0);
  });

  it("goes by globs on logger and file names", () => {
    const { log } = pipeline();
    log.setVerbosity("pars?r*=5,call-features*=3");
    expect([log.child("parser.x"), log].map(highest)).to.deep.equal([5, 3]);
    log.setVerbosity({ other: 9, "*": 1 });
    expect(highest(log)).to.equal(1);
    expect(() => log.setVerbosity("main=12")).to.throw('the verbosity of "main" must be a whole number from 0 to 9');
  });
});

describe("check", () => {
  // The operands that pass, and those that fail.
  const cases = {
    equal: [
      ["a", "a"],
      ["a", "A"],
    ],
    notEqual: [
      [1, 2],
      [1, 1],
    ],
    less: [
      [1, 2],
      [2, 2],
    ],
    lessOrEqual: [
      [2, 2],
      [3, 2],
    ],
    greater: [
      [3n, 2n],
      [2n, 2n],
    ],
    greaterOrEqual: [
      [2, 2],
      [NaN, 2],
    ],
    equalIgnoringCase: [
      ["Straße", "STRASSE"],
      ["a", "b"],
    ],
    notEqualIgnoringCase: [
      ["a", "b"],
      ["a", "A"],
    ],
    notNull: [[0], [undefined]],
    between: [
      [3, 1, 3],
      [4, 1, 3],
    ],
  };
  for (const [name, [passing, failing]] of Object.entries(cases)) {
    it(`${name} logs its operands and throws only when it fails`, () => {
      const { log, events } = pipeline();
      createCheck(log)[name](...passing);
      expect(() => createCheck(log)[name](...failing)).to.throw(CheckError);
      expect(events.map(({ level, fields }) => [level, ...Object.values(fields)])).to.deep.equal([
        ["fatal", ...failing],
      ]);
    });
  }

  it("has drained the sinks when it throws, whatever onFatal says", () => {
    const path = temporaryPath();
    const { log } = pipeline([batch({ size: 9 }), toFile(path)], { onFatal: "exit" });
    expect(() => createCheck(log).equal("{}", 2, "in {braces}")).to.throw('check failed: "{}" === 2: in {braces}');
    expect(() => createCheck(log)(0)).to.throw(/^check failed$/);
    expect(readLines(path).map((line) => JSON.parse(line).msg)).to.deep.equal([
      'check failed: "{}" === 2: in {braces}',
      "check failed",
    ]);
  });
});

describe("onFatal", () => {
  it("throws after the drain, also with no subscriber, but not through if(false)", () => {
    const cause = new Error("why");
    const log = createLogger({ onFatal: "throw" });
    log.if(false).fatal("no");
    expect(() => log.fatal("unheard", cause))
      .to.throw("unheard")
      .with.property("cause", cause);
  });

  it("exits with 1 after the drain", async () => {
    const { code, stdout } = await runProgram(
      'log.setOptions({ onFatal: "exit" }); log$.pipe(batch({ size: 9 }), toConsole()).subscribe(); log.fatal("end"); log.info("after");',
    );
    expect([code, linesOf(stdout).length]).to.deep.equal([1, 1]);
  });
});

describe("timers", () => {
  function timed() {
    const clock = sinon.useFakeTimers({ toFake: ["Date"] });
    return { clock, ...pipeline([], { clock: () => Date.now(), level: "info" }) };
  }

  it("time a using scope, with checkpoints", () => {
    const { log, clock, events, messages } = timed();
    {
      using timer = log.timer("import");
      clock.tick(5);
      timer.checkpoint("read");
      clock.tick(7);
      timer.checkpoint("parsed", { rows: 2 });
    }
    expect(messages()).to.deep.equal([
      "Performance checkpoint [read] for block [import] : [5 ms]",
      "Performance checkpoint [parsed] for block [import] : [12 ms ([7 ms] from checkpoint 'read')]",
      "Executed [import] in [12 ms]",
    ]);
    expect(events[1].fields).to.deep.equal({ rows: 2, timer: "import", checkpoint: "parsed", ms: 12, lapMs: 7 });
  });

  it("time a function or a promise, and hand on the outcome", async () => {
    const { log, clock, events } = timed();
    expect(log.time("a", () => clock.tick(1))).to.equal(1);
    expect(
      await log.time(
        "b",
        Promise.resolve().then(() => clock.tick(2)),
      ),
    ).to.equal(3);
    await rejectionOf(log.time("c", async () => throwing()));
    expect(events.map(({ fields }) => fields)).to.deep.equal([
      { timer: "a", ms: 1 },
      { timer: "b", ms: 2 },
      { timer: "c", ms: 0, failed: true },
    ]);
  });

  it("are silent under a threshold, a false condition or their level, and then read no clock", () => {
    const clock = sinon.stub().returns(0);
    const { log, events } = pipeline([], { clock, level: "info" });
    log.if(false).timer("a").stop();
    log.timer("b", { level: "debug" }).stop();
    expect(clock.called).to.equal(false);
    log.timer("c", { over: "1s" }).stop();
    expect(events).to.be.empty;
  });
});

describe("named loggers", () => {
  it("can be listed, heard of and removed", async () => {
    const { log, messages } = pipeline([], { name: "app" });
    const created = [];
    log.loggers$.subscribe(({ name }) => created.push(name));
    const old = log.child("db.pool");
    old.setLevel("off");
    log.child("http");
    await log.remove("db.pool");
    await log.remove("nobody");
    expect(log.loggers().map(({ name }) => name)).to.deep.equal(["app.db", "app.http"]);
    log.child("db.pool").info("anew");
    expect([created, messages()]).to.deep.equal([["app.db", "app.db.pool", "app.http", "app.db.pool"], ["anew"]]);
  });
});

describe("stackTrace", () => {
  it("starts at its caller", () => {
    expect(eventOf("m", stackTrace()).error.stack).to.match(/^Trace\n.*call-features\.spec/);
  });
});
