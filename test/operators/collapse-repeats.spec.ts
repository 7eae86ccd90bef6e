import { byStatement, collapseRepeats } from "rxlog";
import { logEvent } from "rxlog/testing";
import { expectMarbles, itKeepsTheContract, throwing } from "../support/operator-contract.js";

const values = {
  2: logEvent({ message: "repeated 2 more times: info", fields: { heldBack: 2 } }),
  1: logEvent({ message: "repeated 1 more time: info", fields: { heldBack: 1 } }),
  j: logEvent({ fields: { id: 1 } }),
};

describe("collapseRepeats", () => {
  itKeepsTheContract(() => collapseRepeats());

  it("tells of a run before the event that ends it", () =>
    expectMarbles(collapseRepeats(), "-i-i-i-w----|", "-i-----(2w)-|", values));

  it("tells within its time, and starts afresh after a pause", () =>
    expectMarbles(collapseRepeats({ time: 4 }), "iii-----ii|", "i----2--i-(1|)", values));

  it("takes other fields for another event, unless a key says otherwise", () => {
    expectMarbles(collapseRepeats(), "ij|", "ij|", values);
    expectMarbles(collapseRepeats({ key: byStatement }), "ij|", "i-(1|)", values);
  });

  it("passes an event whose key throws", () => expectMarbles(collapseRepeats({ key: throwing }), "ii|", "ii|"));
});
