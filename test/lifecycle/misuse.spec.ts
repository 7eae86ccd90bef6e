import { expect } from "chai";
import { pipe } from "rxjs";
import * as rx from "rxlog";
import { logEvent, recordLogs } from "rxlog/testing";
import { dropped, failures, temporaryPath } from "../support/index.js";
import { outputOf } from "../support/operator-contract.js";

describe("a sink that is given to subscribe", () => {
  it("says once what to write, and counts the events", async () => {
    const log = rx.createLogger();
    log.events$.subscribe(rx.toFile(temporaryPath()));
    log.info("a");
    log.info("b");
    await log.close();
    expect([failures().length, dropped()]).to.deep.equal([1, 2]);
    expect(failures()[0].message).to.include(".pipe(…).subscribe()");
  });
});

describe("after batch", () => {
  const [db, web] = [logEvent({ logger: "db", level: "debug" }), logEvent({ logger: "web", level: "error" })];

  it("loggerMatches and addFields read each event", () => {
    expect(outputOf(rx.loggerMatches("db"), [[db, web], [web]])).to.deep.equal([[db]]);
    const [events] = outputOf(
      rx.addFields(({ logger }) => ({ from: logger })),
      [[db, web]],
    );
    expect(events.map(({ fields }) => fields.from)).to.deep.equal(["db", "web"]);
  });

  const judgingWhole = {
    levelAtLeast: () => rx.levelAtLeast("warn"),
    everyN: () => rx.everyN(2, { key: rx.byStatement }),
    rateLimit: () => rx.rateLimit(1, { per: "1s" }),
    collapseRepeats: () => rx.collapseRepeats({ time: "1s" }),
    backtrace: () => rx.backtrace(5),
  };
  for (const [name, make] of Object.entries(judgingWhole)) {
    it(`${name} says once where it belongs`, () => {
      outputOf(make(), [
        [db, web],
        [db, web],
      ]);
      expect(failures().map(({ message }) => message.endsWith(`put ${name} before batch`))).to.deep.equal([true]);
    });
  }
});

describe("a part that is passed without being called", () => {
  const { events$ } = rx.createLogger();
  const parts = Object.entries(rx).filter(([name]) =>
    /^to[A-Z]|^(redact|batch|addFields|tailSample|collapseRepeats|fanOut|mapEvents)$/.test(name),
  );
  const places = {
    pipe: (part) => events$.pipe(part),
    fanOut: (part) => rx.fanOut(part),
    "a pipe in fanOut": (part) => rx.fanOut(pipe(rx.redact(), part)),
    via: (part) => rx.createLogger().via(part),
    recordLogs: (part) => recordLogs(rx.createLogger(), { via: [part] }),
  };
  for (const [place, build] of Object.entries(places)) {
    it(`is refused by ${place}, at once and by name`, () => {
      expect(parts.length).to.be.above(15);
      for (const [name, part] of parts) expect(() => build(part), name).to.throw(TypeError, name);
    });
  }

  it("is refused when it is a function of one's own", () => {
    const mySink = () => rx.toConsole();
    expect(() => rx.fanOut(mySink)).to.throw("mySink is no operator");
  });

  it("is refused when it is a format", () => {
    for (const format of [rx.json, rx.text, rx.logfmt, rx.pattern]) {
      expect(() => rx.toConsole({ format })).to.throw("call it");
      expect(() => rx.toFile(temporaryPath(), { format })).to.throw("call it");
    }
  });
});
