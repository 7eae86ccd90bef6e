import { expect } from "chai";
import fc from "fast-check";
import { json, logfmt, text } from "rxlog";
import { logWritable } from "rxlog/sources";
import { logEvent } from "rxlog/testing";
import { join } from "node:path";
import { cpuTimeOf, failures, pipeline, readLines, root } from "../support/index.js";
import { eventsOf } from "./support.js";

const RUNS = { seed: 20260301, numRuns: 300 };
const plain = (value) => JSON.parse(JSON.stringify(value));

const word = fc.stringMatching(/^[a-z]{2,8}$/).map((each) => `x${each}`);
const sentence = fc.array(word, { minLength: 1, maxLength: 4 }).map((words) => words.join(" "));
const anyText = fc.oneof(fc.string(), fc.string({ unit: "binary" }), sentence);
const LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"];

const errorOf = (cause) =>
  fc
    .record(
      { name: fc.constantFrom("Error", "TypeError"), message: sentence, code: word, ...cause },
      { requiredKeys: ["name", "message"] },
    )
    .map((error) => ({ ...error, stack: `${error.name}: ${error.message}\n    at run (/app/main.js:1:2)` }));

const eventWith = ({ message = anyText, key = word, value, levels = LEVELS, cause = errorOf() }) =>
  fc.record(
    {
      time: fc.integer({ min: 1e12, max: 4e12 }),
      level: fc.constantFrom(...levels),
      logger: fc.constantFrom("", "db", "app.db", "@scope/lib:pool"),
      message,
      fields: fc.dictionary(key, value, { maxKeys: 5, noNullPrototype: true }),
      error: errorOf({ cause }),
      site: fc.record({ file: word.map((name) => `/app/${name}.js`), line: fc.integer({ min: 1, max: 9999 }) }),
    },
    { requiredKeys: ["time", "level", "logger", "message", "fields"] },
  );

const readsBack = (format, events) =>
  fc.assert(
    fc.asyncProperty(events, async (event) => {
      expect(plain(await eventsOf(format(logEvent(event))))).to.deep.equal([plain(event)]);
    }),
    RUNS,
  );

describe("what a format writes is read back as the same event", () => {
  const value = fc.jsonValue({ maxDepth: 2 });
  const envelopeLike = fc.constantFrom(
    "time",
    "level",
    "logger",
    "msg",
    "message",
    "timestamp",
    "severity",
    "name",
    "event",
  );

  it("json", () => readsBack(json(), eventWith({ key: fc.oneof(word, envelopeLike), value })));
  it("json with epoch times", () => readsBack(json({ time: "epoch" }), eventWith({ value })));

  for (const shape of ["ecs", "gcp", "clef"])
    it(`json in the shape ${shape}`, () =>
      readsBack(
        json({ shape, process: false }),
        // Google Cloud has no level below debug.
        eventWith({ key: fc.oneof(word, envelopeLike), value, levels: LEVELS.slice(shape === "gcp" ? 1 : 0) }),
      ));

  it("json in the shape pino, which keeps only the stack of a cause", () => {
    const cause = errorOf().map(({ name, message, stack }) => ({ name, message, stack }));
    return readsBack(json({ shape: "pino", process: false }), eventWith({ value, cause }));
  });

  // A text that looks like another kind of value is read as that.
  const scalar = fc.oneof(
    anyText.map((each) => `x${each}`),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.boolean(),
    fc.constant(null),
  );
  const structured = fc.oneof(scalar, fc.array(scalar, { maxLength: 3 }), fc.dictionary(word, scalar, { maxKeys: 3 }));

  it("logfmt", () => readsBack(logfmt(), eventWith({ value: structured })));
  it("logfmt with fields that are named like its own keys", () =>
    readsBack(logfmt(), eventWith({ key: envelopeLike, value: scalar })));

  it("text", () => {
    const printable = fc.oneof(
      fc.string().map((each) => `x${each}`),
      fc.integer(),
      fc.boolean(),
    );
    const values = fc.oneof(
      printable,
      fc.array(printable, { maxLength: 3 }),
      fc.dictionary(word, printable, { maxKeys: 3 }),
    );
    return readsBack(text({ timeZone: "UTC" }), eventWith({ message: sentence, value: values }));
  });
});

describe("the parsers", () => {
  const samples = readLines(join(root, "test/vectors/log-formats.jsonl")).map((each) => JSON.parse(each).line);
  const pieces = [
    ...new Set(samples.flatMap((line) => line.split(/(?<=[ ",:=])/))),
    ...'\\"{}[]=|\t\n\0\x1b',
    "\n    at ",
    "__proto__",
  ];

  it("throw for no line, and give events that every format prints", () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.constantFrom(...samples), fc.nat(200), fc.nat(20), fc.array(fc.constantFrom(...pieces))), {
          minLength: 1,
        }),
        async (edits) => {
          const lines = edits.map(
            ([line, at, cut, added]) => line.slice(0, at) + added.join("") + line.slice(at + cut),
          );
          for (const event of await eventsOf(lines)) {
            expect(LEVELS).to.include(event.level);
            expect(JSON.parse(json()(event)).msg).to.equal(event.message);
          }
          expect(failures()).to.be.empty;
        },
      ),
      RUNS,
    ));

  const TIME = "2026-03-01T09:30:00.123Z";
  const starts = [
    "",
    "level=info ",
    `${TIME} INFO `,
    `${TIME}\tINFO\t`,
    `<11>1 ${TIME} h a 1 - `,
    `${TIME} ERROR a\n    Error: `,
    `${TIME} ERROR a\n`,
  ];
  const runs = [
    " ",
    "a",
    "a=",
    "a=1 ",
    'a=" ',
    "a=[ ",
    '"',
    "\\",
    "a.",
    "a.b=1 ",
    "[",
    '[a b="',
    "\t",
    "\x1b[",
    "(",
    "a:",
    "1",
    ' a="',
  ];

  it("take linear time", () => {
    const stream = logWritable(pipeline().log);
    const timeFor = (line) => cpuTimeOf(() => stream.write(`${line})\n`));
    for (const start of starts)
      for (const run of runs) {
        const [short, long] = [4000, 32_000].map((count) => timeFor(start + run.repeat(count)));
        const bound = 24 * short + 60;
        // A garbage collection may fall into one run. Quadratic time shows in each.
        const best = long < bound ? long : timeFor(start + run.repeat(32_000));
        expect(best, JSON.stringify(start + run)).to.be.below(bound);
      }
  });
});
