import { expect } from "chai";
import { levelIn } from "rxlog";
import { pipeline } from "../support/index.js";
import { expectMarbles, itKeepsTheContract } from "../support/operator-contract.js";

describe("levelIn", () => {
  itKeepsTheContract(() => levelIn(["warn"]));

  it("passes the levels named", () => expectMarbles(levelIn(["debug", "error"]), "-d-i-w-e-f-|", "-d-----e---|"));

  it("tells the logger its lowest level", () => {
    const { log } = pipeline([levelIn(["error", "info"])]);
    expect([log.isEnabled("debug"), log.isEnabled("info")]).to.deep.equal([false, true]);
  });
});
