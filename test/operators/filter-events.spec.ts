import { expect } from "chai";
import { filterEvents, flush, isAtLeast, levelAtLeast } from "rxlog";
import { logEvent } from "rxlog/testing";
import { dropped, failures, pipeline } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, outputOf, throwing } from "../support/operator-contract.js";

const [yes, no, odd] = ["yes", "no", "odd"].map((message) => logEvent({ message }));
const isYes = ({ message }) => (message === "odd" ? throwing() : message === "yes");

describe("filterEvents", () => {
  itKeepsTheContract(() => filterEvents(() => true));

  it("tests each event, also in a batch, and only a throw counts as a loss", async () => {
    expect(outputOf(filterEvents(isYes), [yes, no, odd, [no, yes, odd], [no]])).to.deep.equal([yes, [yes]]);
    await flush();
    expect(dropped()).to.equal(2);
  });

  it("lets the gate reach through", () => {
    const { log } = pipeline([filterEvents(() => true), levelAtLeast("warn")]);
    expect(log.isEnabled("info")).to.equal(false);
  });

  it("does not take a promise for a yes", () => {
    expect(
      outputOf(
        filterEvents(async () => false),
        [no],
      ),
    ).to.be.empty;
    expect(failures()[0].message).to.include("returned a promise");
  });
});

describe("isAtLeast", () => {
  it("compares by severity", () =>
    expectMarbles(
      filterEvents((event) => isAtLeast(event, "warn")),
      "tdiwef|",
      "---wef|",
    ));

  it("refuses what is no level", () => expect(() => isAtLeast(yes, "wran")).to.throw('but is "wran"'));
});
