import { expect } from "chai";
import fc from "fast-check";
import { json } from "rxlog";
import { cpuTimeOf, eventOf } from "../support/index.js";
import { parseExactly } from "../../src/reading/exact-json.js";
import { eventOfLine, eventsOf, stated } from "./support.js";

const ISO = "2026-03-01T09:30:00Z";
const TIME = Date.parse(ISO);

describe("another program's JSON", () => {
  it("keeps every digit of a long integer, wherever it is", async () => {
    const values =
      '"id":1234567890123456789,"list":[-9007199254740993,0.12345678901234567],"text":"a:1234567890123456789"';
    expect((await eventOfLine(`{"level":30,"msg":"m",${values}}`)).fields).to.deep.equal({
      id: 1234567890123456789n,
      list: [-9007199254740993n, 0.12345678901234566],
      text: "a:1234567890123456789",
    });
  });

  it("has its time in nanoseconds", async () => {
    expect((await eventOfLine(`{"ts":${TIME}000001,"msg":"m"}`)).time).to.equal(TIME);
  });

  it("may have the numbers that Python writes as words", async () => {
    const { fields } = await eventOfLine('{"message":"m","a":NaN,"b":[-Infinity],"c":"NaN"}');
    expect(fields).to.deep.equal({ a: NaN, b: [-Infinity], c: "NaN" });
  });

  it("is otherwise read as JSON.parse reads it", () => {
    const isSame = (value) => {
      const line = JSON.stringify({ value });
      expect(parseExactly(line)).to.deep.equal(JSON.parse(line));
    };
    fc.assert(fc.property(fc.jsonValue(), isSame), { seed: 20260301 });
  });

  it("takes linear time for repeated keys, long numbers and a string that never ends", () => {
    const lines = [`{${'"a":1,'.repeat(50_000)}"b":1}`, `{"a":${"7".repeat(2e6)}}`];
    expect(cpuTimeOf(() => lines.forEach(parseExactly))).to.be.below(2000);
    expect(cpuTimeOf(() => expect(() => parseExactly(`{"a":"${'\\"'.repeat(200_000)}`)).to.throw())).to.be.below(2000);
  });

  for (const [what, line, level, fields] of [
    ["slog's level", `{"time":"${ISO}","level":"ERROR","msg":"m","level":12}`, "error", { level: 12 }],
    ["slog's message", `{"time":"${ISO}","level":"WARN","msg":"m","msg":"bye"}`, "warn", { msg: "bye" }],
    ["slog's time", `{"time":"${ISO}","level":"INFO","msg":"m","time":"2020-01-01"}`, "info", { time: "2020-01-01" }],
    [
      "zap's time",
      `{"level":"info","ts":${TIME / 1000},"msg":"m","time":"2020-01-01"}`,
      "info",
      { time: "2020-01-01" },
    ],
    ["CLEF's", `{"@t":"${ISO}","@mt":"m","Level":75,"Message":"x"}`, "info", { Level: 75, Message: "x" }],
  ]) {
    it(`keeps a user's field apart from ${what}`, async () => {
      const event = await eventOfLine(line);
      expect([stated(event), event.fields]).to.deep.equal([{ time: TIME, level, message: "m" }, fields]);
    });
  }

  for (const [what, line, message] of [
    ["CLEF's doubled braces", `{"@t":"${ISO}","@mt":"/{{Id}}/{Id}","Id":7}`, "/{Id}/7"],
    ["Serilog's template", '{"Level":"Error","MessageTemplate":"Lost {N}","Properties":{"N":3}}', "Lost 3"],
    ["Serilog's rendering", '{"Level":"Error","MessageTemplate":"Lost {N}","RenderedMessage":"Lost 4"}', "Lost 4"],
    [
      "journald's bytes",
      JSON.stringify({ PRIORITY: "3", MESSAGE: [...Buffer.from("\x1b[31mvoll ü\x1b[0m")] }),
      "voll ü",
    ],
    ["a line behind compose's erase code", '\x1b[2Kweb-1  | {"level":30,"msg":"placed"}', "placed"],
  ]) {
    it(`has its message from ${what}`, async () => expect((await eventOfLine(line)).message).to.equal(message));
  }

  it("is not mistaken for our own CLEF, whose template is no field", async () => {
    const own = json({ shape: "clef", process: false })(eventOf("paid {} by {user}", 12, { user: "ann" }));
    expect((await eventOfLine(own)).fields).to.deep.equal({ user: "ann" });
    const foreign = `{"@t":"${ISO}","@mt":"paid {0}","@m":"paid 12","0":12}`;
    expect((await eventOfLine(foreign)).fields).to.deep.equal({ "@mt": "paid {0}", 0: 12 });
  });
});

describe("our ECS shape", () => {
  it("is read with the names that it changed for an index", async () => {
    const fields = { user: "ann", _id: 7, _other: 1 };
    expect((await eventOfLine(json({ shape: "ecs" })(eventOf("m", fields)))).fields).to.deep.equal(fields);
  });
});

describe("another program's text", () => {
  for (const [line, level] of [
    ["2026/03/01 09:30:00 http: panic serving 127.0.0.1:40000", null],
    ["2026/03/01 09:30:00 config: cannot open shop.toml", null],
    ["2026-03-01 09:30:00,120 [config] ERROR no such file", "error"],
    ["2026-03-01 09:30:00 CONFIG: loaded", "debug"],
    ["2026-03-01 09:30:00,120 shop WARNING: slow", "warn"],
    ["2026-03-01 09:30:00.120 UTC [41] LOG:  checkpoint done", "info"],
    ["2026-03-01 09:30:00.120 UTC [42] shop@orders ERROR:  no such table", "error"],
  ]) {
    it(`has ${level ?? "no level"} in ${line}`, async () => {
      const event = await eventOfLine(line);
      expect([stated(event).level, event.fields.hostname]).to.deep.equal([level, undefined]);
    });
  }

  for (const start of [
    "Traceback (most recent call last):",
    "  + Exception Group Traceback (most recent call last):",
  ]) {
    it(`does not put "${start.trim()}" into a warning`, async () => {
      const [warning, ...crash] = await eventsOf([`${ISO} WARNING shop: slow`, start, '  File "a.py", line 1']);
      expect([warning.message, warning.error]).to.deep.equal(["slow", undefined]);
      expect(crash.map((event) => stated(event).level)).to.deep.equal([null, null]);
    });
  }
});
