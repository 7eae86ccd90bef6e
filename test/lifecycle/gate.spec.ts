import { expect } from "chai";
import { BehaviorSubject, map, merge, of, pipe, Subject, switchMap } from "rxjs";
import * as rx from "rxlog";
import { pipeline, temporaryPath } from "../support/index.js";

/** Whether a debug call makes an event, with a threshold of info behind the operators. */
function makesEvent(...operators) {
  const { log, messages } = pipeline([...operators, rx.levelAtLeast("info")]);
  let made = false;
  log.debug(() => ((made = true), "debug"));
  log.info("info");
  expect(messages()).not.to.include("debug");
  return made;
}

describe("the gate", () => {
  it("reaches through operators that neither count nor hold", () => {
    const operators = [
      rx.redact(),
      rx.addFields({ a: 1 }),
      rx.loggerMatches("*"),
      rx.sampleRate(1),
      rx.levelAtLeast("trace"),
    ];
    expect(makesEvent(...operators)).to.equal(false);
  });

  const opaque = {
    everyN: () => rx.everyN(2),
    rateLimit: () => rx.rateLimit(9, { per: "1s" }),
    backtrace: () => rx.backtrace(3),
    "a sink": () => rx.toFile(temporaryPath()),
    "a user's map": () => map((event) => event),
  };
  for (const [name, make] of Object.entries(opaque)) {
    it(`stops at ${name}`, () => expect(makesEvent(rx.redact(), make(), rx.redact())).to.equal(true));
  }

  it("does not take events from another subscriber of the same stream", () => {
    const log = rx.createLogger();
    const [redacted, levels] = [log.events$.pipe(rx.redact()), []];
    const subscription = redacted.pipe(rx.levelAtLeast("warn")).subscribe();
    subscription.add(redacted.subscribe(({ level }) => levels.push(level)));
    log.debug("m");
    subscription.unsubscribe();
    expect(levels).to.deep.equal(["debug"]);
  });
});

describe("the gate, with switchPipeline", () => {
  const lowestEnabled = (log) => ["trace", "debug", "info", "warn", "error"].find((level) => log.isEnabled(level));

  it("follows the level of the latest operators, and loses no event to a switch", () => {
    const level$ = new Subject();
    const { log, messages } = pipeline([rx.singleton("gate"), rx.redact(), rx.switchPipeline(level$, rx.levelAtLeast)]);
    expect(lowestEnabled(log)).to.equal("trace");
    log.debug("early");
    log.warn("early warning");
    for (const level of ["warn", "debug", "off", "error"]) {
      level$.next(level);
      expect(lowestEnabled(log)).to.equal(level === "off" ? undefined : level);
      log.info(`at ${level}`);
    }
    expect(messages()).to.deep.equal(["early warning", "at debug"]);
  });

  it("reaches into a switch within a switch, and no further than the first operator that counts", () => {
    const inner$ = new BehaviorSubject("warn");
    const outer$ = new BehaviorSubject(pipe(rx.redact(), rx.switchPipeline(inner$, rx.levelAtLeast)));
    const { log } = pipeline([rx.levelAtLeast("debug"), rx.switchPipeline(outer$, (operator) => operator)]);
    expect(lowestEnabled(log)).to.equal("warn");
    inner$.next("info");
    expect(lowestEnabled(log)).to.equal("info");
    outer$.next(pipe(rx.everyN(2), rx.levelAtLeast("error")));
    expect(lowestEnabled(log)).to.equal("debug");
  });

  it("opens for a subscription that the operators make later, which the others do not notice", () => {
    const later$ = new Subject();
    const both = (events$) => merge(events$.pipe(rx.levelAtLeast("warn")), later$.pipe(switchMap(() => events$)));
    const { log, messages } = pipeline([rx.switchPipeline(of(0), () => both)]);
    expect(lowestEnabled(log)).to.equal("warn");
    later$.next(0);
    log.debug("once");
    expect(messages()).to.deep.equal(["once"]);
  });

  it("stays as it is when the new operators cannot be built", () => {
    const level$ = new BehaviorSubject("warn");
    const { log } = pipeline([rx.switchPipeline(level$, rx.levelAtLeast)]);
    level$.next("wran");
    expect(lowestEnabled(log)).to.equal("warn");
  });
});
