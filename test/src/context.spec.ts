import { setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import { finalize, lastValueFrom, map, mergeMap, of, range as count, Subject, take, tap, timer } from "rxjs";
import { flush, levelAtLeast } from "rxlog";
import { addContext, getContext, inContext, withContext } from "rxlog/context";
import { asPino } from "rxlog/pino";
import { forNest, logFetch } from "rxlog/servers";
import { logWritable } from "rxlog/sources";
import { dropped, failures, pipeline, range, rejectionOf, runProgram } from "../support/index.js";

const fieldsOf = (events) => events.map(({ fields }) => fields);

describe("addContext", () => {
  it("adds to the present context from now on, and not to one around it", async () => {
    const { log, events } = pipeline();
    await withContext({ a: 1 }, async () => {
      log.info("before");
      await withContext(
        { b: 1 },
        async () => (await pause(1).then(() => addContext({ b: 2, c: 2 })), log.info("inner")),
      );
      log.info("outer");
    });
    expect(fieldsOf(events)).to.deep.equal([{ a: 1 }, { a: 1, b: 2, c: 2 }, { a: 1 }]);
  });

  it("does not use up an event's size with a field that is set again and again", () => {
    const { log, events } = pipeline();
    withContext(
      {},
      () => (range(3000).forEach(() => addContext({ text: "x".repeat(1000) })), log.info("m", { last: "whole" })),
    );
    expect(events[0].fields).to.deep.equal({ text: "x".repeat(1000), last: "whole" });
  });

  it("says so when there is no context", () => {
    addContext({ a: 1 });
    expect(failures()[0].message).to.include("no context");
  });
});

describe("getContext", () => {
  it("gives the present fields, which nobody can change through it", () => {
    const { log, events } = pipeline();
    expect(getContext()).to.equal(undefined);
    withContext({ user: { id: 1 } }, () => {
      const before = getContext();
      expect(Reflect.set(before.user, "id", 2)).to.equal(false);
      addContext({ more: 1 });
      expect(before).to.deep.equal({ user: { id: 1 } });
      expect(getContext()).to.deep.equal({ user: { id: 1 }, more: 1 });
      log.info("m");
    });
    expect(events[0].fields).to.deep.equal({ user: { id: 1 }, more: 1 });
  });
});

describe("a context's level", () => {
  it("replaces the loggers' levels for its work only, also in inner contexts and after an await", async () => {
    const { log, messages } = pipeline();
    log.setLevel("warn");
    const view = log.with({}, { level: "error" });
    const work = async () => {
      await pause(1);
      withContext({}, () => log.child("db").debug("inner"));
      withContext({}, () => log.debug("fresh"), { fresh: true });
      view.debug("view");
      log.verbose(1, "verbose");
      log.trace("below it");
      log.if(false).info("muted");
      expect(log.isEnabled("debug")).to.equal(true);
    };
    const working = withContext({}, work, { level: "debug" });
    log.debug("beside it");
    expect(log.isEnabled("debug")).to.equal(false);
    await working;
    expect(messages()).to.deep.equal(["inner", "view", "verbose"]);
  });

  it("can also be higher, and leaves the pipeline's level operators in force", () => {
    const { log, messages } = pipeline([levelAtLeast("info")]);
    withContext({}, () => [log.warn("quiet"), log.error("loud")], { level: "error" });
    withContext({}, () => log.debug("filtered"), { level: "trace" });
    of(1)
      .pipe(inContext({}, { level: "off" }))
      .subscribe(() => log.fatal("off"));
    expect(messages()).to.deep.equal(["loud"]);
  });

  it("holds for asPino, forNest and logWritable", () => {
    const { log, messages } = pipeline();
    const nest = forNest(log);
    log.setLevel("warn");
    nest.setLogLevels(["error"]);
    const say = () => {
      asPino(log).debug("pino");
      asPino(log, { enabled: false }).fatal("switched off");
      nest.debug("nest");
      logWritable(log).write('{"level":20,"msg":"written"}\n');
    };
    say();
    withContext({}, say, { level: "debug" });
    expect(messages()).to.deep.equal(["pino", "nest", "written"]);
  });

  it("holds before anything has subscribed", async () => {
    const { stderr } = await runProgram(`import { withContext } from "rxlog/context";
      log.debug("outside"); withContext({}, () => log.debug("inside"), { level: "debug" });`);
    expect(stderr).to.match(/^\S+ \S+ DEBUG inside\n$/);
  });

  it("does not make a closed logger count the calls that its level would have stopped", async () => {
    const { log } = pipeline();
    log.setLevel("info");
    withContext({}, () => {}, { level: "trace" });
    await log.close();
    log.debug("m");
    await flush();
    expect(dropped()).to.equal(0);
  });

  it("is refused if it is none, as is an unknown option", () => {
    expect(() => withContext({}, () => {}, { level: "loud" })).to.throw("withContext: level must be");
    expect(() => inContext({}, { frsh: true })).to.throw('Did you mean "fresh"');
  });
});

describe("logWritable", () => {
  it("puts the context of the write under a line's own fields", () => {
    const { log, events } = pipeline([], { context: () => ({ trace_id: "t" }) });
    const stream = logWritable(log);
    withContext({ requestId: "r", user: "ours" }, () => stream.write('{"level":30,"msg":"m","user":"theirs"}\n'));
    expect(events[0].fields).to.deep.equal({ requestId: "r", trace_id: "t", user: "theirs" });
  });
});

describe("inContext", () => {
  it("gives each subscription's work its own fields, inside those of the subscriber", async () => {
    const { log, events } = pipeline();
    const work = (id) =>
      timer(3 - id).pipe(
        tap(() => log.info(id)),
        inContext({ id }),
      );
    await withContext({ job: 1 }, () => lastValueFrom(of(1, 2).pipe(mergeMap(work))));
    expect(events.map(({ message, fields }) => [message, fields]).sort()).to.deep.equal([
      ["1", { job: 1, id: 1 }],
      ["2", { job: 1, id: 2 }],
    ]);
  });

  it("holds before and after it, and at the teardown, when a Subject emits from another context", () => {
    const { log, events } = pipeline();
    const [subject, say] = [new Subject(), () => log.info("m")];
    const subscription = subject
      .pipe(tap(say), map(String), finalize(say), inContext({ mine: 1 }), tap(say))
      .subscribe();
    withContext({ theirs: 1 }, () => (subject.next(1), subscription.unsubscribe(), say()));
    expect([fieldsOf(events), subject.observed]).to.deep.equal([
      [{ mine: 1 }, { mine: 1 }, { mine: 1 }, { theirs: 1 }],
      false,
    ]);
  });

  it("passes on an error, and stops a synchronous source at an unsubscribe", async () => {
    let emitted = 0;
    count(1000)
      .pipe(
        tap(() => emitted++),
        inContext({}),
        take(2),
      )
      .subscribe();
    const failure = await rejectionOf(
      lastValueFrom(
        of(1).pipe(
          map((n) => n.no.such),
          inContext({}),
        ),
      ),
    );
    expect([emitted, failure.name]).to.deep.equal([2, "TypeError"]);
  });
});

describe("logFetch", () => {
  const request = (id) => new Request("http://shop.test/orders?token=1", { headers: { "x-request-id": id } });

  it("logs one wide line for each request, with what inner contexts have added, and nothing of another's", async () => {
    const { log: logger, events } = pipeline();
    const handle = logFetch(
      async (_, n) => (
        await withContext({ inner: 1 }, () => pause(2 - n).then(() => addContext({ [`n${n}`]: n }))),
        new Response()
      ),
      { logger },
    );
    const responses = await withContext({ service: 1 }, () =>
      Promise.all([0, 1].map((n) => handle(request(`id${n}`), n))),
    );
    expect(responses.map(({ headers }) => headers.get("x-request-id"))).to.deep.equal(["id0", "id1"]);
    const common = { service: 1, method: "GET", path: "/orders", status: 200, ms: "number" };
    expect(fieldsOf(events).map((fields) => ({ ...fields, ms: typeof fields.ms }))).to.have.deep.members([
      { ...common, requestId: "id0", n0: 0 },
      { ...common, requestId: "id1", n1: 1 },
    ]);
  });

  it("logs what is thrown, throws it on, and flushes through waitUntil", async () => {
    const { log: logger, events } = pipeline();
    const waits = [];
    const thrown = [
      new Error("lost"),
      Object.assign(new Error(), { digest: "NEXT_REDIRECT;replace;/a;307;" }),
      new Response("", { status: 401 }),
    ];
    for (const each of thrown)
      expect(
        await rejectionOf(
          logFetch(() => Promise.reject(each), { logger })(request("a"), {}, { waitUntil: (work) => waits.push(work) }),
        ),
      ).to.equal(each);
    expect(events.map(({ level, fields, error }) => [level, fields.status, error?.message])).to.deep.equal([
      ["error", 500, "lost"],
      ["info", 307, undefined],
      ["warn", 401, undefined],
    ]);
    expect(await Promise.all(waits)).to.have.length(3);
  });

  it("gives its id to a response whose headers cannot be changed, and lets a handler return nothing", async () => {
    const { log: logger } = pipeline();
    const { status, headers } = await logFetch(() => Response.redirect("http://shop.test/a"), { logger })(
      request("id"),
    );
    expect([status, headers.get("location"), headers.get("x-request-id")]).to.deep.equal([
      302,
      "http://shop.test/a",
      "id",
    ]);
    expect(await logFetch(() => {}, { logger })(request("id"))).to.equal(undefined);
  });
});
