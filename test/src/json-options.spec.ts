import { expect } from "chai";
import pino from "pino";
import { json, logfmt } from "rxlog";
import { logEvent } from "rxlog/testing";
import sinon from "sinon";
import { eventOf } from "../support/index.js";

const event = logEvent({
  time: 1772357400123,
  level: "warn",
  logger: "db",
  message: "slow query",
  fields: { ms: 912 },
});

describe("json, with options", () => {
  it("renames keys, and keeps fields clear of the new names", () => {
    const format = json({ keys: { time: "@timestamp", message: "ms" }, time: "epoch" });
    expect(format(event)).to.equal(
      '{"@timestamp":1772357400123,"level":"warn","logger":"db","ms":"slow query","_ms":912}',
    );
    expect(() => json({ keys: { time: "msg" } })).to.throw('"msg" would occur twice');
  });

  it("adds the process, and takes a zone", () => {
    expect(JSON.parse(json({ process: true, timeZone: "Asia/Tokyo" })(event))).to.include({
      pid: process.pid,
      time: "2026-03-01T18:30:00.123+09:00",
    });
  });

  it("writes the very line that pino does", () => {
    sinon.useFakeTimers({ now: event.time, toFake: ["Date"] });
    const error = Object.assign(new TypeError("outer", { cause: new Error("inner") }), { status: 7 });
    const lines = [];
    const peer = pino({ name: "db" }, { write: (line) => lines.push(line.trim()) });
    peer.warn({ ms: 912 }, "slow query");
    peer.warn({ ms: 912, err: error }, "slow query");
    expect([event, { ...event, error: eventOf(error).error }].map(json({ shape: "pino" }))).to.deep.equal(lines);
  });
});

describe("logfmt", () => {
  it("flattens objects, quotes what needs it, and writes no key twice", () => {
    const fields = { level: 1, "a b": 'x"\n', a_b: [1, "y"], user: { id: 7 }, none: {} };
    expect(logfmt()({ ...event, fields, error: { name: "E", message: "" } })).to.equal(
      'time=2026-03-01T09:30:00.123Z level=warn logger=db msg="slow query" _level=1 a_b="x\\"\\n" _a_b="[1,\\"y\\"]" user.id=7 none={} err.name=E err.message=""',
    );
  });
});
