import { expect } from "chai";
import { escapeText, json, text, toFile } from "rxlog";
import { logEvent } from "rxlog/testing";
import { eventOf, pipeline, range, readLines, temporaryPath } from "../support/index.js";

const time = Date.UTC(2026, 2, 1, 9, 30, 0, 123);
const base = { time, level: "warn", logger: "app.db", message: "slow query", fields: { ms: 912 } };
const hostile = 'a\r\n2026-03-01 09:30:00.123 ERROR "x"\x1b[2J\x9b\u2028\u202e\ud800';

describe("json", () => {
  it("writes the envelope, then the fields", () => {
    expect(json()(base)).to.equal(
      '{"time":"2026-03-01T09:30:00.123Z","level":"warn","logger":"app.db","msg":"slow query","ms":912}',
    );
  });

  it("spells what JSON has no number for", () => {
    const fields = { big: 2n ** 64n, nan: NaN, low: -Infinity, gone: undefined, list: [undefined, -1, 2 ** 31, 0.5] };
    expect(json()({ ...base, fields })).to.include(
      '"big":"18446744073709551616","nan":"NaN","low":"-Infinity","list":[null,-1,2147483648,0.5]}',
    );
  });

  it("writes no key twice", () => {
    const fields = { level: 1, _level: 2, time: 3, msg: 4, err: 5, site: 6 };
    const line = json()({ ...base, fields, error: { name: "E", message: "e" } });
    expect(line).to.include('"msg":"slow query","__level":1,"_level":2,"_time":3,"_msg":4,"_err":5,"site":6,"err":{');
  });

  it("keeps hostile text in one valid line", () => {
    for (const words of [hostile, "x".repeat(99) + hostile]) {
      const line = json()({ ...base, logger: words, message: words, fields: { [words]: words } });
      expect(line).to.match(/^[ -~]+$/);
      expect(JSON.parse(line)).to.include({ logger: words, msg: words, [words]: words });
    }
  });
});

describe("text", () => {
  const format = text({ timeZone: "UTC" });

  it("aligns the level, and quotes only the values that need it", () => {
    expect(format({ ...base, fields: { ms: 912, who: "a b", id: "x", more: { a: [1] } } })).to.equal(
      '2026-03-01 09:30:00.123 WARN  app.db: slow query ms=912 who="a b" id=x more={"a":[1]}',
    );
  });

  it("indents an error's stack, members and causes below", () => {
    const error = (message, more) => ({
      name: "Error",
      message,
      stack: `Error: ${message}\n    at f (a.js:1:2)`,
      ...more,
    });
    const event = {
      ...base,
      fields: { other: error("c") },
      error: error("a", { code: 7, errors: [error("m")], cause: error("b", { cause: "why" }) }),
    };
    expect(format(event).split("\n").slice(1)).to.deep.equal([
      "    Error: a code=7",
      "        at f (a.js:1:2)",
      "        [0] Error: m",
      "            at f (a.js:1:2)",
      "    caused by: Error: b",
      "        at f (a.js:1:2)",
      "    caused by: why",
      "    other: Error: c",
      "        at f (a.js:1:2)",
    ]);
  });

  it("lets no text forge a record or drive the terminal", () => {
    const record = format({ ...eventOf(hostile, { [hostile]: hostile }, new Error(hostile)), logger: hostile });
    expect(record).to.match(/^[ -~\n]+$/);
    expect(record.split("\n").filter((line) => !line.startsWith("    "))).to.have.length(1);
  });
});

describe("formats, given what a user's map left", () => {
  const cycle = { kept: "yes" };
  cycle.a = cycle.b = cycle;
  const bomb = range(40).reduce((inner) => ["x".repeat(500), inner, inner], []);
  const oddities = {
    "a cycle": { ...base, fields: cycle },
    "a bomb": { ...base, fields: { kept: "yes", bomb } },
    classes: { ...base, fields: { map: new Map([["kept", "yes"]]), call() {} } },
    "a Map for fields": { ...base, fields: new Map([["kept", "yes"]]) },
    "a raw Error": { ...base, error: new Error("yes") },
    "an odd stack": { ...base, error: { name: "E", message: "m", stack: ["yes"] } },
    "an odd envelope": { time: "never", level: "yes", message: 7, fields: null },
    "a throwing getter": {
      ...base,
      message: "yes",
      get fields() {
        throw new Error("no");
      },
    },
    "no event at all": "yes",
  };
  for (const [name, event] of Object.entries(oddities)) {
    it(`survive ${name}`, () => {
      expect(JSON.stringify(JSON.parse(json()(event)))).to.include("yes");
      expect(text()(event)).to.include("yes");
    });
  }
});

describe("escapeText", () => {
  it("escapes as the text formats do", () => {
    const message = 'a\nb\u001b[31m\u202e\ud83d "quoted" \\ \t é😀';
    expect(escapeText(message)).to.equal('a\\nb\\u001b[31m\\u202e\\ud83d "quoted" \\ \t é😀');
    expect(text()(logEvent({ message }))).to.include(escapeText(message));
  });

  it("works inside a format, and takes any value", () => {
    const path = temporaryPath();
    const format = ({ message, fields }) => `${escapeText(message)} ${escapeText(fields.n)}`;
    pipeline([toFile(path, { format })]).log.info("a\nb", { n: 1 });
    expect(readLines(path)).to.deep.equal(["a\\nb 1"]);
  });
});
