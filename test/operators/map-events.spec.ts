import { expect } from "chai";
import { flush, levelAtLeast, mapEvents } from "rxlog";
import { logEvent } from "rxlog/testing";
import { dropped, failures, pipeline } from "../support/index.js";
import { itKeepsTheContract, outputOf, throwing } from "../support/operator-contract.js";

const shout = (event) => (event.message === "odd" ? throwing() : { ...event, message: event.message.toUpperCase() });
const [a, odd] = ["a", "odd"].map((message) => logEvent({ message }));

describe("mapEvents", () => {
  itKeepsTheContract(() => mapEvents(shout));

  it("changes each event, also in a batch, and a throw costs only its event", async () => {
    const changed = logEvent({ message: "A" });
    expect(outputOf(mapEvents(shout), [a, odd, [a, odd, a], [odd]])).to.deep.equal([changed, [changed, changed]]);
    await flush();
    expect(dropped()).to.equal(3);
    expect(failures()).to.have.length(3);
  });

  it("may raise a level, so the gate does not reach through it", () => {
    const { log, messages } = pipeline([mapEvents((event) => ({ ...event, level: "error" })), levelAtLeast("error")]);
    log.debug("m");
    expect(messages()).to.deep.equal(["m"]);
  });

  it("says so when the function forgets to return, or is async", () => {
    expect(
      outputOf(
        mapEvents(() => {}),
        [a],
      ),
    ).to.be.empty;
    expect(
      outputOf(
        mapEvents(async (event) => event),
        [a],
      ),
    ).to.be.empty;
    expect(failures()[0].message).to.include("returned nothing");
    expect(failures()[1].message).to.include("returned a promise");
  });
});
