import { expect } from "chai";
import { levelBetween } from "rxlog";
import { expectMarbles, itKeepsTheContract } from "../support/operator-contract.js";

describe("levelBetween", () => {
  itKeepsTheContract(() => levelBetween("info", "warn"));

  it("includes both ends", () => expectMarbles(levelBetween("debug", "warn"), "-t-d-i-w-e-|", "---d-i-w---|"));

  it("refuses a range that is upside down", () =>
    expect(() => levelBetween("error", "info")).to.throw('"error" is above "info"'));
});
