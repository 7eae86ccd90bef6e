import { expect } from "chai";
import sinon from "sinon";
import { eventOf, pipeline } from "../support/index.js";

describe("arguments", () => {
  const cases = [
    [["m", { a: 1 }], "m", { a: 1 }],
    [[{ a: 1 }, "m"], "m", { a: 1 }],
    [[{ a: 1 }], "", { a: 1 }],
    [[], ""],
    [[42], "42"],
    [["a", "b", 3, null, undefined, [1]], "a b 3 null undefined [1]"],
    [["{} and {}", 1, "two", { a: 1 }], "1 and two", { a: 1 }],
    [["{1} {0} {1}", "a", "b", "c"], "b a b c"],
    [["{1}", "a", "b"], "b a"],
    [["got {}", { a: 1n }], 'got {"a":"1"}'],
    [
      ["hi {user} {where.city}", { user: "ann", where: { city: "Oslo" } }],
      "hi ann Oslo",
      { user: "ann", where: { city: "Oslo" } },
    ],
    [["{} {} {nobody} {toString}", 1], "1 {} {nobody} {toString}"],
    [["{{}} {}", 1], "{} 1"],
    [["alone {} {{ %s %%"], "alone {} {{ %s %%"],
    [['{"a":{}} %s', { b: 1 }, "x"], '{"a":{}} %s x', { b: 1 }],
    [["{retries: 3, wait: 5} {}", 1], "{retries: 3, wait: 5} {} 1"],
    [["{} {}", "{}", "{1}"], "{} {1}"],
    [["100% of a%2Fb, 5%% %dx", { a: 1 }], "100% of a%2Fb, 5%% %dx", { a: 1 }],
    [["%s is %d%%", "disk", 9], "disk is 9%"],
    [["%s", { a: 1 }], "%s", { a: 1 }],
    [["%s %j", { a: 1 }, "x", { b: 2 }], 'x {"b":2}', { a: 1 }],
    [["%s {}", 1], "%s 1"],
    [[() => "lazy {}", 1], "lazy 1"],
  ];
  for (const [args, message, fields = {}] of cases) {
    it(`reads ${args.length} arguments as "${message}"`, () => {
      expect(eventOf(...args)).to.deep.include({ message, fields });
    });
  }

  it("takes the first Error as the error, wherever it stands", () => {
    const [first, second] = [new Error("first"), new Error("second")];
    expect(eventOf(first)).to.containSubset({ message: "first", error: { stack: first.stack } });
    expect(eventOf("failed: {}", first)).to.containSubset({
      message: "failed: Error: first",
      error: { message: "first" },
    });
    expect(eventOf("m", first, second)).to.containSubset({ message: "m", fields: { error2: { stack: second.stack } } });
  });

  it("keeps the template and its values only where a value went into the message", () => {
    expect(eventOf("{} x", 1, { a: 1 }, "tail")).to.deep.include({ template: "{} x", args: [1, "tail"] });
    expect(eventOf("{a}", { a: 1 })).to.deep.include({ template: "{a}", args: [] });
    expect(eventOf("m", { a: 1 })).to.have.keys("time", "level", "logger", "message", "fields");
  });

  it("runs a lazy message only if its level is on, and survives its throw", () => {
    const { log, messages } = pipeline([], { level: "info" });
    const lazy = sinon.stub().throws(new Error("boom"));
    log.debug(lazy);
    expect(lazy.called).to.equal(false);
    log.info(lazy);
    expect(messages()).to.deep.equal(["[Threw: boom]"]);
  });

  it("bounds a message that repeats a long value", () => {
    expect(eventOf("{0}".repeat(20_000), "x".repeat(60_000)).message)
      .to.have.length.below(66_000)
      .and.include("[cut:");
  });
});
