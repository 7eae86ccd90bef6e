import { expect } from "chai";
import { map, merge, share } from "rxjs";
import { createLogger, flush, levelAtLeast, LogBuffer, toBuffer, toSink } from "rxlog";
import sinon from "sinon";
import { cleanUps, dropped, failures, heard, pipeline, range, rejectionOf, runProgram } from "../support/index.js";

describe("a logger", () => {
  it("stamps events with its clock, level and name, through unbound methods", () => {
    const { log, events } = pipeline([], { name: "app", clock: () => 1.5, fields: { a: 1 } });
    const levels = ["trace", "debug", "info", "warn", "error", "fatal"];
    for (const level of levels) log[level].call(undefined, "m");
    expect(events).to.deep.equal(
      levels.map((level) => ({ time: 1.5, level, logger: "app", message: "m", fields: { a: 1 } })),
    );
  });

  it("logs on when its clock fails", () => {
    const { log, events } = pipeline([], { clock: () => "noon" });
    log.info("m");
    expect(events[0].time).to.be.closeTo(Date.now(), 60_000);
    expect(failures()[0].message).to.include('"noon"');
  });

  it("sends a child's events up, and not down or sideways", () => {
    const { log, events } = pipeline([], { name: "app" });
    const seen = [];
    log.child("db").events$.subscribe((event) => seen.push(event.logger));
    for (const each of [log, log.child("db.pool"), log.child("db").child("pool"), log.child("http")]) each.info("m");
    expect(events.map(({ logger }) => logger)).to.deep.equal(["app", "app.db.pool", "app.db.pool", "app.http"]);
    expect(seen).to.deep.equal(["app.db.pool", "app.db.pool"]);
  });

  it("lets the innermost field win, and leaves the parent as it was", () => {
    const { log, events } = pipeline([], { fields: { a: 0, b: 0, c: 0, d: 0 } });
    log.child("x", { b: 1, c: 1, d: 1 }).with({ c: 2, d: 2 }).info("m", { d: 3 });
    log.info("m");
    expect(events.map(({ fields }) => Object.values(fields).join(""))).to.deep.equal(["0123", "0000"]);
  });

  it("logs nothing through if(false), nor through what comes of it", () => {
    const { log, messages } = pipeline();
    log.if(false).info("no");
    log.if(0).child("x").with({}).if(true).error("no");
    log.if(true).info("yes");
    expect(messages()).to.deep.equal(["yes"]);
  });

  describe("levels", () => {
    const lowest = (log) => ["trace", "debug", "info", "warn", "error", "fatal"].find((level) => log.isEnabled(level));

    it("are one for each name, and inherited", () => {
      const { log } = pipeline([], { level: "WARNING" });
      const early = log.child("db").child("pool");
      log.child("db").setLevel("debug");
      log.setLevel("Critical");
      expect([log, early, log.child("db"), log.child("dbx")].map(lowest)).to.deep.equal([
        "fatal",
        "debug",
        "debug",
        "fatal",
      ]);
    });

    it("go by exact name, then the longest prefix, in any order", () => {
      const { log } = pipeline();
      log.setLevels("db.pool = error, db.p*=info, *=warn, db*=debug, http=off");
      const names = ["db.pool", "db.pool.a", "db", "other", "http"];
      expect(names.map((name) => lowest(log.child(name)))).to.deep.equal(["error", "info", "debug", "warn", undefined]);
    });

    it("are replaced by the next setLevels, down to the logger's own", () => {
      const { log } = pipeline([], { name: "app", level: "info" });
      log.setLevels({ "*": "error" });
      expect(lowest(log)).to.equal("error");
      log.setLevels("app.db*=all");
      expect([log, log.child("db")].map(lowest)).to.deep.equal(["info", "trace"]);
    });

    it("are refused whole when one is unknown", () => {
      const { log } = pipeline();
      expect(() => log.setLevels("*=off,db=loud")).to.throw(/"db" must be one of trace, debug, .*off, but is "loud"/);
      expect(lowest(log)).to.equal("trace");
    });
  });

  describe("behind the level gate", () => {
    it("reads neither the clock nor the arguments for a level that nobody wants", () => {
      const spy = sinon.stub().returns(0);
      const { log, events } = pipeline([levelAtLeast("info"), levelAtLeast("warn")], { clock: spy });
      log.child("db").info("m", { toJSON: spy });
      expect([spy.callCount, events.length]).to.deep.equal([0, 0]);
    });

    it("follows the present subscribers, its ancestors' too", () => {
      const log = createLogger();
      const db = log.child("db");
      expect(db.isEnabled("fatal")).to.equal(false);
      const warnings = [];
      log.events$.pipe(levelAtLeast("warn")).subscribe((event) => warnings.push(event));
      const all = db.events$.subscribe();
      db.debug("m");
      expect([db.isEnabled("debug"), log.isEnabled("debug"), warnings.length]).to.deep.equal([true, false, 0]);
      all.unsubscribe();
      expect([db.isEnabled("debug"), db.isEnabled("warn")]).to.deep.equal([false, true]);
    });

    it("keeps every level for an operator that stands before levelAtLeast", () => {
      const { log, messages } = pipeline([map((event) => ({ ...event, level: "error" })), levelAtLeast("warn")]);
      log.debug("raised");
      expect(messages()).to.deep.equal(["raised"]);
    });
  });

  describe("when a subscriber logs", () => {
    it("shows every subscriber one order", () => {
      const { log, messages } = pipeline();
      log.events$.subscribe(({ message }) => message === "a" && (log.info("b"), log.info("c")));
      const last = [];
      log.events$.subscribe(({ message }) => last.push(message));
      log.info("a");
      expect([messages(), last]).to.deep.equal([[..."abc"], [..."abc"]]);
    });

    for (const echoes of [1, 2]) {
      it(`cuts and reports a loop of ${echoes} events for each`, async () => {
        const { log, events } = pipeline();
        let logged = 1;
        log.events$.subscribe(() => range(echoes).forEach(() => (logged++, log.info("echo"))));
        log.info("start");
        await flush();
        expect(events.length).to.be.below(200);
        expect(events.length + dropped()).to.equal(logged);
        expect(failures()).to.have.length(1);
      });
    }
  });

  describe("close", () => {
    const slowSink = (written) =>
      toSink(() => ({ write: (event) => new Promise(setImmediate).then(() => written.push(event)) }));

    it("completes the streams under it, waits for the sinks, and counts what comes later", async () => {
      const written = [];
      const { log } = pipeline([slowSink(written)]);
      const complete = sinon.spy();
      log.child("db").events$.subscribe({ complete });
      range(5).forEach(() => log.info("m"));
      const first = log.close();
      log.info("during");
      await log.close();
      expect([written.length, complete.callCount]).to.deep.equal([5, 1]);
      await first;
      log.child("new").info("after");
      await flush();
      expect([dropped(), log.isEnabled("fatal")]).to.deep.equal([2, false]);
    });

    it("leaves the parent open", async () => {
      const { log, messages } = pipeline();
      await log.child("db").close();
      log.info("still");
      expect(messages()).to.deep.equal(["still"]);
    });

    it("waits for sinks behind merge and share", async () => {
      const log = createLogger();
      const written = [];
      const shared = log.events$.pipe(share());
      const merged = merge(shared, createLogger().events$).pipe(slowSink(written)).subscribe();
      cleanUps.push(() => merged.unsubscribe());
      shared.pipe(slowSink(written)).subscribe();
      range(3).forEach(() => log.info("m"));
      await log.close();
      expect(written).to.have.length(6);
    });

    it("waits for its own stuck sink until the timeout, and not for another's", async () => {
      let answer;
      const stuck = pipeline([
        toSink(() => ({ write: () => new Promise((resolve) => (answer = resolve)) }), { name: "mute" }),
      ]);
      stuck.log.info("m");
      await pipeline().log.close();
      expect((await rejectionOf(stuck.log.close({ timeout: 10 }))).message).to.include("mute");
      answer();
    });
  });

  it("says once that a sink was never subscribed, and only for its own logger", () => {
    const log = createLogger();
    log.events$.pipe(
      levelAtLeast("info"),
      map((event) => event),
      toBuffer(new LogBuffer()),
    );
    pipeline([toBuffer(new LogBuffer())]).log.info("elsewhere");
    expect(heard).to.be.empty;
    log.child("db").info("a");
    log.info("b");
    expect(heard).to.have.length(1);
    expect(heard[0].source).to.equal("toBuffer");
    expect(heard[0].error.message).to.include(".subscribe()");
  });

  it("names a misspelt option", () => {
    expect(() => createLogger({ levle: "info" })).to.throw(
      'createLogger: unknown option "levle". Did you mean "level"?',
    );
  });
});

describe("log", () => {
  it("prints info and above to stderr until log$ is first subscribed", async () => {
    const { stdout, stderr } = await runProgram(`
      log.debug("hidden"); log.child("db").info("first %s"); log$.subscribe().unsubscribe(); log.error("silent");`);
    expect(stdout).to.equal("");
    expect(stderr).to.match(/^\S+ \S+ INFO {2}db: first %s\n$/);
  });
});
