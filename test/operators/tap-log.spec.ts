import { expect } from "chai";
import {
  BehaviorSubject,
  catchError,
  combineLatest,
  concatMap,
  debounceTime,
  defaultIfEmpty,
  defer,
  EMPTY,
  lastValueFrom,
  NEVER,
  of,
  range as rangeOf,
  retry,
  Subject,
  switchMap,
  take,
  throwError,
} from "rxjs";
import { createLogger, redact, tapLog } from "rxlog";
import { withContext } from "rxlog/context";
import { marbles, recordLogs } from "rxlog/testing";
import { failures, pipeline, range, runProgram } from "../support/index.js";
import { itKeepsTheContract, outputOf } from "../support/operator-contract.js";

describe("tapLog", () => {
  itKeepsTheContract(() => tapLog(createLogger(), "x"));

  function story(source, subscription, expected = source) {
    const logger = createLogger();
    const logs = recordLogs(logger);
    marbles(({ cold, expectObservable }) =>
      expectObservable(cold(source).pipe(tapLog(logger, "{a}")), subscription).toBe(expected),
    );
    return logs.events.map(({ level, message, fields }) =>
      [level, message, fields.ms, fields.value ?? fields.reason].join(" ").trim(),
    );
  }

  it("logs each step with its time, and changes nothing", () => {
    expect(story("-a--|")).to.deep.equal(["debug {a} subscribe 0", "debug {a} next 1 a", "debug {a} complete 4"]);
    expect(story("--#").at(-1)).to.equal("error {a} error 2 error");
    expect(story("-----a", "-^-!", "-").at(-1)).to.equal("debug {a} unsubscribe 2");
  });
});

describe("the events of tapLog", () => {
  const tapsIn = (events) => events.map(({ fields }) => fields.tap);
  const failing = () => throwError(() => new Error("no"));

  it("go to log unless a logger comes first, and say their step, lane and run", () => {
    const logs = recordLogs();
    of(1).pipe(tapLog("cart")).subscribe();
    logs.stop();
    const [first, ...rest] = tapsIn(logs.events);
    expect([first, ...rest].map(({ step }) => step)).to.deep.equal(["subscribe", "next", "complete"]);
    for (const tap of rest) expect(tap).to.include({ lane: first.lane, run: first.run, name: "cart" });
    expect(logs.events[0].fields).to.include({ lane: first.lane, subscription: 1 });
  });

  it("have the label and the part of a value that are asked for, and a throw there changes nothing", () => {
    const { log, events } = pipeline();
    const options = { label: ({ items }) => items.length, select: ({ items }) => items[0] };
    expect(outputOf(tapLog(log, "cart", options), [{ items: ["tea"] }, { secret: 1 }])).to.have.length(2);
    expect(events[1].fields).to.containSubset({ value: "tea", tap: { label: "1" } });
    expect(events[2].fields.value).to.equal(undefined);
    expect(failures()).to.have.length(2);
  });

  const levels = [
    [{ level: "off" }, ["error"]],
    [{ errorLevel: "warn" }, ["debug", "warn"]],
    [{ errorLevel: "off" }, ["debug", "debug"]],
    [{ level: "off", errorLevel: "off" }, []],
  ];
  for (const [options, expected] of levels) {
    it(`have the levels ${expected} for an error, with ${JSON.stringify(options)}`, () => {
      const { log, events } = pipeline();
      failing()
        .pipe(tapLog(log, "pay", options))
        .subscribe({ error() {} });
      expect(events.map(({ level }) => level)).to.deep.equal(expected);
      expect(events.some(({ error }) => error)).to.equal(options.errorLevel !== "off");
    });
  }

  it("keep the user's fields lane and subscription", () => {
    const { log, events } = pipeline();
    withContext({ subscription: "premium" }, () =>
      of(1)
        .pipe(tapLog(log.with({ lane: "fast" }), "cart"))
        .subscribe(),
    );
    for (const { fields } of events) expect(fields).to.include({ lane: "fast", subscription: "premium" });
    expect(events[0].fields.tap.lane).to.match(/^\w+-\d+$/);
  });

  it("name the subscriber's request on a shared stream, and leave the stream's own context alone", () => {
    const [{ log, events }, prices$] = [pipeline(), new Subject()];
    withContext({ requestId: "reader" }, () =>
      prices$.pipe(tapLog(log, "prices")).subscribe(() => log.info("downstream")),
    );
    prices$.pipe(tapLog(log, "background")).subscribe();
    withContext({ requestId: "writer" }, () => prices$.next(1));
    expect(events.slice(2).map(({ fields }) => fields.requestId)).to.deep.equal(["reader", "writer", undefined]);
    prices$.complete();
  });

  it("name as parent the lane whose subscribe or value has caused them, also for retries and queued work", async () => {
    const [{ log, events }, keys$] = [pipeline(), new Subject()];
    const request = () =>
      defer(() => failing().pipe(tapLog(log, "attempt"))).pipe(
        retry({ count: 1, delay: 1 }),
        catchError(() => EMPTY),
      );
    const results = lastValueFrom(
      keys$.pipe(tapLog(log, "keys"), concatMap(request), defaultIfEmpty(0), tapLog(log, "results")),
    );
    keys$.next("a");
    keys$.next("b");
    keys$.complete();
    await results;
    of(1).pipe(tapLog(log, "unrelated")).subscribe();
    const subscribes = tapsIn(events).filter(({ step }) => step === "subscribe");
    const nameOf = (id) => subscribes.find(({ lane }) => lane === id)?.name;
    expect(subscribes.map(({ name, parent }) => `${name} < ${nameOf(parent)}`)).to.deep.equal([
      "results < undefined",
      "keys < results",
      ...range(4).map(() => "attempt < keys"),
      "unrelated < undefined",
    ]);
  });

  it("name the tap before a debounce as the parent of an inner subscription, but not a fellow source", () => {
    const { log, events } = pipeline();
    marbles(({ cold, expectObservable }) => {
      const inner = () => EMPTY.pipe(tapLog(log, "search"));
      const results = cold("a 99ms |").pipe(
        tapLog(log, "keys"),
        debounceTime(50),
        switchMap(inner),
        tapLog(log, "results"),
      );
      expectObservable(results).toBe("100ms |");
      const both = combineLatest([
        new BehaviorSubject(1).pipe(tapLog(log, "first")),
        NEVER.pipe(tapLog(log, "second")),
      ]);
      expectObservable(both).toBe("");
    });
    const tapNamed = (name) => tapsIn(events).find((tap) => tap.name === name);
    expect(tapNamed("search").parent).to.equal(tapNamed("keys").lane);
    expect(tapNamed("second")).not.to.have.property("parent");
  });

  it("have the site of the code that subscribed, or else of the tap", async () => {
    const { stdout } =
      await runProgram(`import { map, mergeMap, of, timer } from "rxjs"; log.setOptions({ callSite: true });
      log$.subscribe(({ message, site }) => message.endsWith("subscribe") && console.log(site.file.slice(-8), site.line));
      const tapped$ = of(1).pipe(tapLog("tapped"), everyN(1), ...Array(12).fill(map((n) => n)));
      tapped$.subscribe();
      timer(1).pipe(mergeMap(() => tapped$)).subscribe();`);
    expect(stdout).to.equal("main.mjs 4\nmain.mjs 3\n");
  });

  for (const name of ["accessToken", "auth", "password", "token$", "Authorization", "api key"]) {
    it(`have the values of ${name} masked by redact, and not the steps`, () => {
      const { log, events, messages } = pipeline([redact()]);
      of("k3Vq9ZpLm2", { id: "k3Vq9ZpLm2" })
        .pipe(tapLog(log, name, { label: JSON.stringify }))
        .subscribe();
      expect(JSON.stringify(events)).not.to.include("k3Vq9ZpLm2");
      expect(messages()).to.deep.equal(["subscribe", "next", "next", "complete"].map((step) => `${name} ${step}`));
      expect(tapsIn(events)[1]).to.include({ step: "next", name });
    });
  }

  it("say once that ends are missing after the level was raised", () => {
    const { log, events } = pipeline();
    const subscriptions = range(3).map(() => NEVER.pipe(tapLog(log, "prices")).subscribe());
    log.setLevel("warn");
    for (const subscription of subscriptions) subscription.unsubscribe();
    of(1).pipe(tapLog(log, "never logged")).subscribe();
    expect(events.slice(3).map(({ level, fields }) => `${level} ${fields.tap.step}`)).to.deep.equal(["warn muted"]);
  });

  it("stop a synchronous source at an unsubscribe", () => {
    const { log, messages } = pipeline();
    rangeOf(0, Infinity).pipe(tapLog(log, "all"), take(1)).subscribe();
    expect(messages()).to.deep.equal(["all subscribe", "all next", "all unsubscribe"]);
  });
});
