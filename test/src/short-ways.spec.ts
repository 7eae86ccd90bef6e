import { expect } from "chai";
import fc from "fast-check";
import { json, pattern, redact } from "rxlog";
import { eventOf, pipeline, range, runProgram } from "../support/index.js";

const seeded = { seed: 20, numRuns: 300 };

describe("the encoder, which keeps keys and values", () => {
  const ODD = [
    '"',
    "\\",
    "\n",
    "\t",
    "\v",
    "\0",
    "\x1f",
    "\x7f",
    "\x9b",
    "é",
    "ÿ",
    "\u0122",
    "\u4e22",
    "\u2028",
    "😀",
    "\ud800",
  ];

  it("escapes a character at every place of a text of every length", () => {
    const [format, plain] = [json(), pattern("{message}")];
    for (const odd of ODD) {
      const [quoted, bare] = [/"msg":"(.*)"/s.exec(format(eventOf(odd)))[1], plain(eventOf(odd))];
      expect(JSON.parse(`"${quoted}"`)).to.equal(odd);
      for (const length of [...range(10), ...range(12, 36), 90, 150])
        for (const at of range(length + 1)) {
          const around = (middle) => `${"a".repeat(at)}${middle}${"b".repeat(length - at)}${middle.repeat(at % 2)}`;
          const event = { time: 0, level: "info", logger: "", message: around(odd), fields: {} };
          expect(format(event)).to.include(`"msg":"${around(quoted)}"}`);
          expect(plain(event)).to.equal(around(bare));
        }
    }
  });

  it("writes what JSON.stringify does, however keys and values repeat", () => {
    const format = json();
    const key = fc.constantFrom("a", "b", "id", 'q"', "é", "k".repeat(101));
    const leaf = fc.oneof(fc.constantFrom("", "x", "a longer text, to be kept", "y".repeat(200), true, null), fc.nat());
    const fields = fc.dictionary(key, fc.oneof(leaf, fc.dictionary(key, leaf), fc.array(fc.dictionary(key, leaf))));
    fc.assert(
      fc.property(fields, fc.nat(8), (given, repeats) => {
        const event = eventOf("m", given);
        for (let n = 0; n <= repeats; n++)
          expect(format(event).replace(/^.*?"msg"/, '{"msg"')).to.equal(JSON.stringify({ msg: "m", ...given }));
      }),
      seeded,
    );
  });

  it("keeps only so many keys, and no long ones", async () => {
    const { stdout } = await runProgram(
      `const format = json();
      log$.subscribe(format);
      const heap = () => (gc(), gc(), process.memoryUsage().heapUsed), before = heap();
      const named = (...keys) => Object.assign(Object.create(null), Object.fromEntries(keys.map((key) => [key, 1])));
      for (let n = 0; n < 60_000; n++) log.info("m", named("k" + (n + 1), "k" + n));
      for (let n = 0; n < 300; n++) log.info("m", named(String(n).padEnd(50_000, "k")));
      console.log(heap() - before);`,
      { flags: ["--expose-gc"] },
    );
    expect(JSON.parse(stdout)).to.be.below(8e6);
  });

  it("prints a number as String does, in a message and in a field", () => {
    const number = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer().map((n) => n / 1000),
    );
    fc.assert(
      fc.property(number, (n) => expect(json()(eventOf("{}", n, { n }))).to.include(`"msg":"${n}","n":${n}}`) && true),
      { ...seeded, examples: [[0.001], [2147483.647], [2147483.648], [4294967.297], [0.1 + 0.2], [1e-7]] },
    );
  });
});

describe("a template with plain values", () => {
  it("gives the event that the general rules give", () => {
    const template = fc.array(fc.constantFrom("{}", "{1}", "{:>4}", "{a}", "%s", "%dms", "%*d", "{{", " "), {
      minLength: 1,
      maxLength: 4,
    });
    const values = fc.array(fc.constantFrom("text", 2.5, 3), { minLength: 1, maxLength: 4 });
    const fields = fc.constantFrom([], [{ a: 1 }], [{ err: new Error("e") }]);
    const { log, events } = pipeline([], { clock: () => 0 });
    fc.assert(
      fc.property(template, values, fields, (parts, given, last) => {
        const bound = log.with({ a: "outer" });
        bound.info(parts.join(""), ...given, ...last);
        // A lazy message always takes the long way.
        bound.info(() => parts.join(""), ...given, ...last);
        expect(events.at(-2)).to.deep.equal(events.at(-1));
      }),
      { ...seeded, numRuns: 2000 },
    );
  });
});

describe("redaction's quick look at a text", () => {
  it("misses no secret at any place of a short or a long one", () => {
    const { log, messages } = pipeline([redact()]);
    for (const secret of ["4222222222222", `ghp_${"a1".repeat(10)}`])
      for (const filler of ["x", "é"]) for (const at of range(50)) log.info(`${filler.repeat(at)};${secret}`);
    expect(messages().filter((message) => !message.endsWith(";[Redacted]"))).to.deep.equal([]);
  });
});
