import { expect } from "chai";
import { sampleRate } from "rxlog";
import { failures, range } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, outputOf, throwing } from "../support/operator-contract.js";

describe("sampleRate", () => {
  itKeepsTheContract(() => sampleRate(0.5, { random: () => 0 }));

  it("has a rate for each level, and passes the other levels whole", () => {
    const draws = [0.1, 0.5, 0.49, 0];
    expectMarbles(sampleRate({ debug: 0.5, trace: 0 }, { random: () => draws.shift() }), "ddedt|", "d-ed-|");
  });

  it("keeps or drops a key whole, at about the rate", () => {
    const kept = outputOf(sampleRate(0.25, { key: (id) => `request-${id}` }), [...range(4000), ...range(4000)]);
    expect(kept.length / 2).to.be.within(900, 1100);
    expect(kept.slice(0, kept.length / 2)).to.deep.equal(kept.slice(kept.length / 2));
  });

  it("passes an event when a callback throws", () => {
    expectMarbles(sampleRate(0.1, { random: throwing }), "i|", "i|");
    expect(failures()).to.have.length(1);
  });

  it("refuses a rate above one", () =>
    expect(() => sampleRate({ info: 10 })).to.throw("info must be a number from 0 to 1, but is 10"));
});
