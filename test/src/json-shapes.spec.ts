import { expect } from "chai";
import { json, logfmt, pattern, text } from "rxlog";
import { eventOf } from "../support/index.js";

const iso = "2026-03-01T09:30:00.123Z";
const base = { time: Date.parse(iso), level: "warn", logger: "db", message: "slow", fields: {} };
const [traceId, spanId] = ["4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"];
const cause = { name: "Error", message: "reset", stack: "Error: reset\n    at b", code: "ECONNRESET" };
const error = { name: "TypeError", message: "lost", stack: "TypeError: lost\n    at a", type: "own", cause };
const stacks = "TypeError: lost\n    at a\nCaused by: Error: reset\n    at b";
const site = { file: "/app/db.js", line: 7, function: "query" };
const full = { ...base, error, site, fields: { ms: 9, err: error, trace_id: traceId, spanId, traceFlags: 1 } };
const inShape = (shape, event, options = {}) => JSON.parse(json({ shape, ...options })(event));

describe("json's shapes", () => {
  it("writes the Elastic Common Schema", () => {
    expect(inShape("ecs", full)).to.deep.equal({
      "@timestamp": iso,
      "log.level": "warn",
      "log.logger": "db",
      message: "slow",
      ms: 9,
      "ecs.version": "8.11.0",
      "trace.id": traceId,
      "span.id": spanId,
      "log.origin": { file: { name: "/app/db.js", line: 7 }, function: "query" },
      error: { type: "TypeError", _type: "own", message: "lost", stack_trace: stacks, cause: { code: "ECONNRESET" } },
    });
    expect(inShape("ecs", base, { process: true })).to.include({ "process.pid": process.pid });
  });

  it("writes what Google Cloud reads", () => {
    expect(inShape("gcp", full)).to.deep.equal({
      time: iso,
      severity: "WARNING",
      logger: "db",
      message: "slow",
      ms: 9,
      "logging.googleapis.com/trace": traceId,
      "logging.googleapis.com/spanId": spanId,
      "logging.googleapis.com/trace_sampled": true,
      "logging.googleapis.com/sourceLocation": { file: "/app/db.js", line: "7", function: "query" },
      err: { type: "own", cause: { code: "ECONNRESET" } },
      stack_trace: stacks,
    });
    expect(inShape("gcp", { ...base, level: "fatal" }).severity).to.equal("CRITICAL");
  });

  it("writes CLEF, and doubles a field's @", () => {
    expect(inShape("clef", { ...full, fields: { ...full.fields, "@t": 1, "@mt": 2 } })).to.deep.equal({
      "@t": iso,
      "@l": "Warning",
      SourceContext: "db",
      "@m": "slow",
      ms: 9,
      "@@t": 1,
      "@@mt": 2,
      "@tr": traceId,
      "@sp": spanId,
      site,
      err: { type: "own", cause: { code: "ECONNRESET" } },
      "@x": stacks,
    });
  });

  for (const shape of ["ecs", "gcp", "clef"]) {
    it(`${shape} loses no field to its own keys, prints an error once, and repairs an odd event`, () => {
      const names = Object.keys(inShape(shape, full));
      const fields = { ...Object.fromEntries(names.map((name, n) => [name, `v${n}`])), traceId, spanId };
      const values = Object.values(inShape(shape, { ...full, fields }));
      expect(values).to.include.members(names.map((_, n) => `v${n}`));
      expect(json({ shape })(eventOf({ err: new Error("once") }, "m")).match(/Error: once/g)).to.have.length(1);
      expect(json({ shape })({ ...base, fields: { at: new Date(0) } })).to.include('"at":"1970-01-01T00:00:00.000Z"');
    });
  }

  it("keeps the message of an error whose stack lacks it, and a span that has no trace", () => {
    const line = inShape("clef", {
      ...base,
      fields: { spanId },
      error: { name: "E", message: "why", stack: "f@a.js" },
    });
    expect(line).to.include({ "@x": "E: why\nf@a.js", spanId });
  });
});

describe("levelNames", () => {
  const levelNames = { warn: "Warnung" };

  it("respells a level in every format, and leaves the others", () => {
    const formats = [
      ...[json, logfmt, text].map((format) => format({ levelNames })),
      json({ shape: "pino", levelNames }),
      ...["{level}", "{LEVEL}"].map((layout) => pattern(layout, { levelNames })),
      ...["%l", "%+"].map((layout) => pattern(layout, { dialect: "spdlog", levelNames })),
    ];
    for (const format of formats) {
      expect(format(base)).to.include("Warnung");
      expect(format({ ...base, level: "info" })).to.match(/info|30/i);
    }
    expect(pattern("%L", { dialect: "spdlog", levelNames })(base)).to.equal("W");
  });

  it("keeps text's columns aligned", () => {
    const format = text({ levelNames, time: "%Y" });
    expect([format(base), format({ ...base, level: "info" })]).to.deep.equal([
      "2026 Warnung db: slow",
      "2026 INFO    db: slow",
    ]);
  });

  it("refuses a level that is none", () => {
    expect(() => json({ levelNames: { warning: "W" } })).to.throw('unknown option "warning". Did you mean "warn"?');
  });
});

describe("text({ multiline })", () => {
  it("indents a message's further lines, and escapes every other control", () => {
    const event = { ...base, message: "a\r\n2026 ERROR forged\rb\u2028", fields: { q: "x\ny" } };
    expect(text({ multiline: true, time: "%Y" })(event)).to.equal(
      '2026 WARN  db: a\n    2026 ERROR forged\\rb\\u2028 q="x\\ny"',
    );
  });
});

describe("the ECS shape, for an index", () => {
  const documentOf = (...args) => JSON.parse(json({ shape: "ecs", process: false })(eventOf(...args)));

  for (const [what, fields, expected] of [
    ["a name of the index's own", { _id: 7 }, { __id: 7 }],
    ["text where ECS has an object", { user: "ann", url: { full: "/" } }, { _user: "ann", url: { full: "/" } }],
    ["NaN", { a: { ratio: NaN } }, { a: { ratio_text: "NaN" } }],
    ["a list with an infinite number", { list: [1, Infinity] }, { list_text: '[1,"Infinity"]' }],
    ["a blank step", { "a..b": 1 }, { "a._.b": 1 }],
    ["a name whose replacement is taken", { user: "a", _user: "b" }, { __user: "a", _user: "b" }],
  ]) {
    it(`makes room for ${what}`, () => {
      const own = Object.entries(documentOf("m", fields)).filter(([key]) => !/^(@|log\.|ecs\.|message)/.test(key));
      expect(Object.fromEntries(own)).to.deep.equal(expected);
    });
  }

  it("writes an error's code as text", () => {
    expect(documentOf(new DOMException("late", "TimeoutError")).error.code).to.equal("23");
  });
});

describe("the CLEF shape's template", () => {
  const lineOf = (event) => JSON.parse(json({ shape: "clef", process: false })(event));

  it("is in Serilog's grammar, with a property for each hole", () => {
    expect(lineOf(eventOf("{{paid}} {} by {user}", 12, { user: "ann" }))).to.include({
      "@mt": "{{paid}} {0} by {user}",
      0: 12,
      user: "ann",
    });
  });

  it("is left out of an event whose message has been changed", () => {
    expect(lineOf({ ...eventOf("paid {}", 12), message: "hidden" })).not.to.have.any.keys("@mt", "0");
  });
});
