import { Socket } from "node:net";
import { runInNewContext } from "node:vm";
import { expect } from "chai";
import fc from "fast-check";
import { createLogger, flush, json, text } from "rxlog";
import { dropped, eventOf, failures, pipeline, range } from "../support/index.js";

const captured = (value) => eventOf("m", { value }).fields.value;
const boom = () => {
  throw new Error("boom");
};

describe("capture", () => {
  describe("of errors", () => {
    const error = Object.freeze(Object.assign(new TypeError("outer", { cause: new Error("inner") }), { status: 7 }));
    const places = {
      alone: () => eventOf(error).error,
      "after a message": () => eventOf("m", error).error,
      "before a message": () => eventOf(error, "m").error,
      "under a key": () => captured(error),
      "in an array": () => captured([error])[0],
      "three levels down": () => captured({ a: { b: { c: error } } }).a.b.c,
    };
    for (const [place, find] of Object.entries(places)) {
      it(`keeps name, message, stack, own fields and cause ${place}`, () => {
        expect(find()).to.deep.equal({
          name: "TypeError",
          message: "outer",
          stack: error.stack,
          status: 7,
          cause: { name: "Error", message: "inner", stack: error.cause.stack },
        });
      });
    }

    it("marks an error that is its own cause", () => {
      const loop = new Error("loop");
      loop.cause = loop;
      expect(captured(loop).cause).to.equal("[Circular]");
    });

    it("keeps the members of an AggregateError", () => {
      expect(captured(new AggregateError([new Error("a"), "b"], "all")).errors).to.containSubset([{ message: "a" }]);
    });

    it("knows errors, objects and Maps from another realm", () => {
      const [error, fields] = runInNewContext('[new RangeError("far"), { map: new Map([["a", 1]]) }]');
      const event = eventOf("m", error, fields);
      expect(event.error).to.include({ name: "RangeError", message: "far" });
      expect(event.fields).to.deep.equal({ map: { a: 1 } });
    });

    it("prefers an error's own parts to its toJSON, and survives odd ones", () => {
      const odd = Object.assign(new Error(), { message: { big: 1n }, toJSON: () => "no" });
      Object.defineProperty(odd, "stack", { get: boom });
      expect(eventOf(odd).error).to.include({ name: "Error", stack: "[Threw: boom]" });
      expect(captured(new DOMException("gone", "AbortError"))).to.include({ name: "AbortError", message: "gone" });
    });
  });

  class Money {
    cents = 150;
  }
  class Id {
    toString() {
      return "id-7";
    }
  }
  const kinds = [
    ["a Map", new Map([["a", 1]]), { a: 1 }],
    ["a Map with other keys", new Map([[1, "a"]]), [[1, "a"]]],
    ["a Set", new Set([1, 2]), [1, 2]],
    ["a Date", new Date(0), "1970-01-01T00:00:00.000Z"],
    ["an invalid Date", new Date(NaN), "Invalid Date"],
    ["a URL", new URL("https://example.com/a"), "https://example.com/a"],
    ["a RegExp", /a+/g, "/a+/g"],
    ["a BigInt", 2n ** 64n, 2n ** 64n],
    ["a Buffer", Buffer.alloc(5), "[Buffer 5 bytes]"],
    ["a typed array", new Float64Array(2), "[Float64Array 16 bytes]"],
    ["a socket", new Socket(), "[Socket]"],
    ["a request", new Request("https://example.com/a"), "[Request GET https://example.com/a]"],
    ["headers", new Headers({ a: "1" }), { a: "1" }],
    ["a function", boom, "[Function boom]"],
    ["a symbol", Symbol("s"), "Symbol(s)"],
    ["an instance", new Money(), { cents: 150 }],
    ["an instance with a toString", new Id(), "id-7"],
    ["an object with a toJSON", { toJSON: () => ({ a: new Set([1]) }) }, { a: [1] }],
    ["an object with no prototype", Object.assign(Object.create(null), { a: 1 }), { a: 1 }],
  ];
  for (const [name, given, expected] of kinds) {
    it(`makes plain data of ${name}`, () => expect(captured(given)).to.deep.equal(expected));
  }

  it("tells a cycle from a shared reference", () => {
    const shared = { a: 1 };
    const value = { x: shared, y: shared };
    value.self = value;
    expect(captured(value)).to.deep.equal({ x: { a: 1 }, y: { a: 1 }, self: "[Circular]" });
  });

  it("marks only the value that throws", () => {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const fields = Object.defineProperty({ a: 1, json: { toJSON: boom }, proxy }, "getter", {
      get: boom,
      enumerable: true,
    });
    const event = eventOf("m", fields, proxy);
    expect(event.fields).to.include({ a: 1, json: "[Threw: boom]", getter: "[Threw: boom]" });
    expect(event.fields.proxy).to.match(/^\[Threw: .*revoked/);
  });

  it("keeps __proto__ and constructor as data", () => {
    const source = '{"__proto__":{"admin":true},"constructor":1}';
    const { log, events } = pipeline();
    log.with(JSON.parse(source)).info("m", { inner: JSON.parse(source) });
    expect(events[0].fields.admin).to.equal(undefined);
    expect(json()(events[0])).to.include(`${source.slice(1, -1)},"inner":${source}`);
  });

  it("takes the value at the call", () => {
    const user = { tags: ["a"] };
    const event = eventOf("{}", user, { user });
    user.tags.push("b");
    expect([event.fields.user, event.args[0]]).to.deep.equal([{ tags: ["a"] }, { tags: ["a"] }]);
  });

  it("uses serializers, also ones set later", () => {
    const { log, events } = pipeline([], { serializers: [[Money, (money) => `$${money.cents / 100}`]] });
    log.info("m", { price: new Money() });
    log.setOptions({ serializers: new Map([[Error, () => ({ code: 1 })]]) });
    log.info(new Error("kept"));
    expect(events[0].fields.price).to.equal("$1.5");
    expect(events[1].error).to.deep.equal({ name: "Error", message: "kept", code: 1 });
  });

  it("cuts a value that logs itself, and says so", async () => {
    const { log, events } = pipeline();
    const value = { toJSON: () => (log.info("again", { value }), 1) };
    log.info("first", { value });
    await flush();
    expect([events.length, dropped()]).to.deep.equal([4, 1]);
    expect(failures()[0].message).to.include("loop");
  });

  describe("past the limits", () => {
    const nest = (levels, wrap) => range(levels).reduce(wrap, {});
    const endless = () => ({ toJSON: endless });
    const huge = {
      "a 50 MB string": () => "x".repeat(50e6),
      "a million items": () => new Array(1e6).fill(1),
      "a million entries": () => new Map(range(1e6).map((n) => [`k${n}`, n])),
      "a wide object": () => Object.fromEntries(range(5000).map((n) => [`k${n}`, n])),
      "10,000 levels": () => nest(10_000, (inner) => ({ inner })),
      "10,000 causes": () => nest(10_000, (cause) => Object.assign(new Error("e", { cause }), { stack: "" })),
      "30 levels that each hold the next twice": () => nest(30, (inner) => ({ a: inner, b: inner })),
      "many long strings": () => new Array(1000).fill("支".repeat(60_000)),
      "a huge key": () => ({ ["k".repeat(5e6)]: 1 }),
      "an endless toJSON": endless,
    };
    for (const [name, make] of Object.entries(huge)) {
      it(`bounds ${name}, and shows the cut`, () => {
        const line = json()(eventOf("m", { value: make(), after: "kept" }));
        expect(Buffer.byteLength(line)).to.be.below(1.1 * 2 ** 20);
        expect(line).to.match(/\[cut: \d+ more|\[Threw/);
        expect(JSON.parse(line).after).to.equal("kept");
      });
    }

    it("charges a Date or a toJSON for its result only", () => {
      const rows = range(1000).map(() => range(10).map(() => new Date(0)));
      expect(JSON.stringify(captured(rows))).to.equal(JSON.stringify(rows));
    });

    it("says how much is missing, and keeps characters whole", () => {
      const { log, events } = pipeline([], { limits: { entries: 3, stringSize: 9, depth: 1 } });
      log.info("😀😀😀", { list: [1, 2, 3, 4, 5], deep: { inner: { a: 1 } } });
      expect(events[0].message).to.equal("😀😀…[cut: 2 more characters]");
      expect(events[0].fields).to.deep.equal({
        list: [1, 2, 3, "[cut: 2 more entries]"],
        deep: { inner: { "…": "[cut: 1 more entries]" } },
      });
    });

    it("refuses a limit that makes no sense", () => {
      expect(() => createLogger({ limits: { depth: 0 } })).to.throw(
        "depth must be a whole number from 1 to 200, but is 0",
      );
    });
  });

  describe("of any value", () => {
    const settings = { seed: 20260301, numRuns: 400 };
    const all = [
      "BigInt",
      "BoxedValues",
      "Date",
      "Map",
      "Set",
      "NullPrototype",
      "TypedArray",
      "SparseArray",
      "UnicodeString",
    ];
    const anything = fc.anything(Object.fromEntries(all.map((kind) => [`with${kind}`, true])));

    it("returns, and gives one valid JSON line and text with no control", () => {
      const check = (args) => {
        const event = eventOf(...args);
        expect(JSON.parse(json()(event)).level).to.equal("info");
        expect(text()(event)).not.to.match(/[\0-\x08\x0a-\x1f\x7f-\x9f]/);
      };
      fc.assert(fc.property(fc.array(anything, { maxLength: 4 }), check), settings);
    });

    it("gives plain data back equal", () => {
      const codeUnits = fc.array(fc.oneof(fc.nat(0x7f), fc.nat(0xffff)), { maxLength: 200, size: "max" });
      const anyText = codeUnits.map((codes) => String.fromCharCode(...codes));
      const longText = fc.tuple(fc.string({ minLength: 41, maxLength: 90 }), anyText).map((parts) => parts.join(""));
      const stack = fc
        .array(fc.constantFrom("    at f (a.js:1:2)", "\n", '"', "\\", "\x7f", "\x01"), {
          minLength: 20,
          maxLength: 60,
        })
        .map((parts) => parts.join(""));
      const decimal = fc.integer().map((n) => n / 1000);
      // Three times, because a text that repeats is written another way.
      const check = (one) => {
        const value = [one, one, one];
        expect(JSON.parse(json()(eventOf("m", { value }))).value).to.deep.equal(JSON.parse(JSON.stringify(value)));
      };
      fc.assert(fc.property(fc.oneof(fc.jsonValue({ maxDepth: 8 }), anyText, longText, stack, decimal), check), {
        ...settings,
        numRuns: 2000,
      });
    });
  });
});
