import { backtrace } from "rxlog";
import { logEvent } from "rxlog/testing";
import { expectMarbles, itKeepsTheContract, throwing } from "../support/operator-contract.js";

describe("backtrace", () => {
  itKeepsTheContract(() => backtrace(2));

  it("releases the last few ahead of an error, once", () =>
    expectMarbles(backtrace(2), "-t-d-d-i-e-----e-d-|", "-------i-(dde)-e---|"));

  it("holds each key's trail apart", () => {
    const of = (level, id) => logEvent({ level, fields: { id } });
    const values = { a: of("debug", 1), b: of("info", 2), x: of("warn", 2) };
    expectMarbles(
      backtrace(5, { key: ({ fields }) => fields.id, below: "warn", trigger: "warn" }),
      "abx---|",
      "--(bx)|",
      values,
    );
  });

  it("passes an event whose key throws", () => expectMarbles(backtrace(2, { key: throwing }), "d|", "d|"));
});
