import { expect } from "chai";
import { flush, rateLimit } from "rxlog";
import { logEvent } from "rxlog/testing";
import { dropped, pipeline, range } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, throwing } from "../support/operator-contract.js";

const summary = (heldBack, level = "info") =>
  logEvent({ level, message: `rate limit held back ${heldBack}, the last being: info`, fields: { heldBack } });
const values = { 1: summary(1), 2: summary(2), s: summary(2, "warn") };

describe("rateLimit", () => {
  itKeepsTheContract(() => rateLimit(2));

  it("says at the window's end how many it held back, at their worst level", () =>
    expectMarbles(rateLimit(2, { per: 8 }), "-i-i-w-i---i-|", "-i-i-----s-i-|", values));

  it("says so before it ends", () => {
    expectMarbles(rateLimit(1), "iii|", "i--(2|)", values);
    expectMarbles(rateLimit(1), "ii#", "i-(1#)", values);
  });

  it("limits each key apart, and tells of a key that it forgets", () =>
    expectMarbles(rateLimit(1, { key: ({ level }) => level, maxKeys: 2 }), "iiwe----|", "i-w(1e)-|", values));

  it("passes an event whose key throws", () => expectMarbles(rateLimit(1, { key: throwing }), "ii|", "ii|"));

  it("says so on flush, without counting a drop", async () => {
    const { log, events } = pipeline([rateLimit(1, { per: "1h" })]);
    range(5).forEach(() => log.info("m"));
    await flush();
    expect([events.length, events[1].fields.heldBack, dropped()]).to.deep.equal([2, 4, 0]);
  });
});
