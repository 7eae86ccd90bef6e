import { expect } from "chai";
import { BehaviorSubject, NEVER, of, throwError } from "rxjs";
import { addFields, batch, createLogger, levelAtLeast, redact, tapLog } from "rxlog";
import { like, logEvent, marbles, recordLogs } from "rxlog/testing";
import { expectMarbles } from "../support/operator-contract.js";

describe("rxlog/testing", () => {
  it("shows both diagrams, and values that have no letter, when marbles differ", () => {
    expect(() => expectMarbles(levelAtLeast("error"), "-w-e 1s |", "-w-e-#")).to.throw(
      "expected  -w-e-#\n  actual    ---e 1000ms |",
    );
    expect(() => expectMarbles(addFields({ a: 1 }), "i|", "i|")).to.throw(
      /actual {4}1\|\n {2}1 = .*"fields":\{"a":1\}/,
    );
  });

  it("records what code logs, until stopped", () => {
    const logger = createLogger();
    const logs = recordLogs(logger);
    logger.warn("card declined", { order: { id: 7, total: 3 } });
    logger.warn("card declined", { order: { id: 8 } });
    logs[Symbol.dispose]();
    logger.warn("late");
    expect(logs.messages).to.have.length(2);
    expect(logs.matching({ level: "warn", message: /declined/, fields: { order: { id: 7 } } })).to.deep.equal([
      logs.events[0],
    ]);
  });
});

describe("a marble test", () => {
  const errorOf = (test) => {
    try {
      marbles(test);
    } catch (error) {
      return error;
    }
    throw new Error("expected the test to fail");
  };
  const [inA, inB] = ["a", "b"].map((zone) => logEvent({ fields: { zone, n: 1 } }));

  it("shows and carries both values when one letter stands for two", () => {
    const error = errorOf(({ cold, expectObservable }) =>
      expectObservable(cold("-a", { a: inA })).toBe("-a", { a: inB }),
    );
    const [, expected, actual] = error.message.split("\n").map((line) => line.slice(12));
    expect(actual).not.to.equal(expected);
    expect(error.message).to.match(/at 1 ms\n +expected .*"zone":"b".*\n +actual .*"zone":"a"/);
    expect(error.expected[0].notification.value).to.equal(inB);
    expect(error.actual).to.have.length(1);
    expect(error.actual[0].notification.value).to.equal(inA);
  });

  it("shows errors that differ only in their class", () => {
    const { message } = errorOf(({ cold, expectObservable }) =>
      expectObservable(cold("#", {}, new TypeError("no"))).toBe("#", {}, new RangeError("no")),
    );
    expect(message).to.include("expected # = RangeError: no").and.include("actual # = TypeError: no");
  });

  it("takes like for a value, also in a batch, and shows only the one that does not match", () => {
    const zone = (name) => like({ fields: { zone: name }, message: /inf/ });
    const test =
      (second) =>
      ({ cold, expectObservable }) =>
        expectObservable(cold("ab", { a: inA, b: [inB] })).toBe("xy", { x: zone("a"), y: [zone(second)] });
    marbles(test("b"));
    const { message } = errorOf(test("c"));
    expect(message).to.include("expected  xy\n  actual    xb");
    expect(message).to.include('{"like":{"fields":{"zone":"c"}').and.not.include("at 0 ms");
  });

  it("has toEqual, which can fail", () => {
    const test =
      (diagram) =>
      ({ cold, expectObservable }) =>
        expectObservable(cold("-d-w|").pipe(levelAtLeast("warn"))).toEqual(cold(diagram));
    marbles(test("---w|"));
    expect(errorOf(test("---e|")).message).to.include("expected  ---e|");
  });

  it("refuses an async body", () => {
    expect(errorOf(async () => Promise.reject(new Error("late"))).message).to.include("must not be async");
  });
});

describe("recordLogs", () => {
  it("records behind operators, and what they hold at the stop", () => {
    const logger = createLogger();
    const logs = recordLogs(logger, { via: [redact(), batch({ size: 9 })] });
    logger.info("login", { password: "hunter2" });
    logs.stop();
    expect(logs.matching(like({ fields: { password: "[Redacted]" } }))).to.have.length(1);
    expect(logs.messages).to.deep.equal(["login"]);
  });

  it("lists the taps that have not ended, whatever via filters out", () => {
    const logger = createLogger();
    const logs = recordLogs(logger, { via: [levelAtLeast("fatal")] });
    const tapped = (source, name) => source.pipe(tapLog(logger, name)).subscribe({ error() {} });
    tapped(of(1), "completed");
    tapped(
      throwError(() => new Error("no")),
      "failed",
    );
    tapped(NEVER, "left").unsubscribe();
    const leak = tapped(new BehaviorSubject("complete"), "a {leak}");
    expect(logs.openSubscriptions().map(({ name }) => name)).to.deep.equal(["a {leak}"]);
    leak.unsubscribe();
    expect(logs.openSubscriptions()).to.be.empty;
    logs.stop();
  });
});
