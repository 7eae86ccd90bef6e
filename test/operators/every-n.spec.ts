import { expect } from "chai";
import { everyN } from "rxlog";
import { failures } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, throwing } from "../support/operator-contract.js";

describe("everyN", () => {
  itKeepsTheContract(() => everyN(2));

  it("passes hits n, 2n and so on", () => expectMarbles(everyN(3), "abcghjk|", "--c--j-|"));

  it("passes the first too when asked", () => expectMarbles(everyN(3, { first: true }), "abcghjk|", "a-c--j-|"));

  it("counts each key apart", () => expectMarbles(everyN(2, { key: ({ level }) => level }), "iwiiwi|", "--i-wi|"));

  it("passes an event whose key throws, and reports it", () => {
    expectMarbles(everyN(9, { key: throwing }), "i|", "i|");
    expect(failures()).to.have.length(1);
  });

  it("refuses a count that is not one", () =>
    expect(() => everyN(0.5)).to.throw("everyN: n must be a whole number of 1 or more"));
});
