import { expect } from "chai";
import { addFields } from "rxlog";
import { logEvent } from "rxlog/testing";
import { failures } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, throwing } from "../support/operator-contract.js";

describe("addFields", () => {
  itKeepsTheContract(() => addFields({ a: 1 }));

  const values = { a: logEvent({ fields: { own: 1 } }), b: logEvent({ fields: { own: 1, more: ["info"] } }) };

  it("adds fixed fields, under the event's own", () =>
    expectMarbles(addFields({ own: 2, more: ["info"] }), "a|", "b|", values));

  it("captures computed ones", () =>
    expectMarbles(
      addFields(({ level }) => ({ more: new Set([level]) })),
      "a|",
      "b|",
      values,
    ));

  it("passes the event as it is when the computation throws", () => {
    expectMarbles(addFields(throwing), "a|", "a|", values);
    expect(failures()).to.have.length(1);
  });
});
