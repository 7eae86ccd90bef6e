import { execFileSync } from "node:child_process";
import { expect } from "chai";
import fc from "fast-check";
import { eventOf, systemProgram } from "../support/index.js";

import vectors from "../vectors/format-spec.json" with { type: "json" };

const render = (...args) => eventOf(...args).message;

describe("format specs", () => {
  it("print what fmt prints", () => {
    expect(vectors.map(({ template, args }) => [template, render(template, ...args)])).to.deep.equal(
      vectors.map(({ template, expected }) => [template, expected]),
    );
  });

  it("print doubles as the system's printf does", function () {
    const conversion = fc.tuple(fc.constantFrom("", "#", "+", "012", "-12"), fc.nat(25), fc.constantFrom(..."feg"));
    const number = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer().map((n) => n / 64),
    );
    const cases = fc
      .sample(fc.tuple(conversion, number), { seed: 6, numRuns: 1500 })
      .map(([[flags, precision, type], value]) => [`%${flags}.${precision}${type}`, value]);
    const args = [cases.map(([format]) => format).join("\n"), ...cases.map(([, value]) => render("{:a}", value))];
    const printed = execFileSync(systemProgram(this, "env"), ["printf", ...args], {
      encoding: "utf8",
      env: { ...process.env, LC_ALL: "C" },
    });
    expect(cases.map(([format, value]) => render(format, value))).to.deep.equal(printed.split("\n"));
  });

  const cases = [
    [
      ["{:#x} {:>+24} {:.1f} {:.2e}", 2n ** 64n, 2n ** 64n, -3n, 12_355n],
      "0x10000000000000000    +18446744073709551616 -3.0 1.24e+04",
    ],
    [["{ms:>{width}.1f}", { ms: 1.25, width: 5 }], "  1.2"],
    [["{:08.2f}|{:+}", NaN, Infinity], "     NaN|+Infinity"],
    [["{:>3}|{:?}", "🚀", 'a"b'], ' 🚀|"a\\"b"'],
    [["%-4s|%04d|%.3d|%*d|%#X|%v|%j", "a", 7, 7, 3, 7, 255, true, "s"], 'a   |0007|007|  7|0XFF|true|"s"'],
    [["{:.2f} {:d} {:x} {:c} {:zz} {:{}}", "text", 1.5, { a: 1 }, -1, 7, 8, "wide"], 'text 1.5 {"a":1} -1 7 8'],
  ];
  for (const [args, expected] of cases) it(`render ${args[0]}`, () => expect(render(...args)).to.equal(expected));

  it("cap a width and a precision", () => {
    expect([render("{:999999999}", "a").length, render("{:.{}f}", 1, 1e9).length]).to.deep.equal([1000, 1002]);
  });
});
