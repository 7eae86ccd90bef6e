import { expect } from "chai";
import { levelAtLeast } from "rxlog";
import { logEvent } from "rxlog/testing";
import { expectMarbles, itKeepsTheContract, outputOf } from "../support/operator-contract.js";

describe("levelAtLeast", () => {
  itKeepsTheContract(() => levelAtLeast("warn"));

  it("passes a level and above", () => expectMarbles(levelAtLeast("Warning"), "-t-d-i-w-e-f-|", "-------w-e-f-|"));

  it("passes nothing for off", () => expectMarbles(levelAtLeast("off"), "-f-|", "---|"));

  it("judges an array by its worst event", () => {
    const [mild, severe] = [[logEvent()], [logEvent(), logEvent({ level: "error" })]];
    expect(outputOf(levelAtLeast("warn"), [mild, severe])).to.deep.equal([severe]);
  });

  it("lists the levels when given another", () => {
    expect(() => levelAtLeast("loud")).to.throw("trace, debug, info, warn, error, fatal");
  });
});
