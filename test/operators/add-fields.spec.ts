import { expect } from "chai";
import { merge, of } from "rxjs";
import { addFields, switchPipeline } from "rxlog";
import { logEvent } from "rxlog/testing";
import { failures, pipeline } from "../support/index.js";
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

describe("addFields with a logger's serializers", () => {
  class Money {
    cents = 250;
  }
  const options = { serializers: [[Money, ({ cents }) => `${cents / 100} EUR`]] };
  const places = {
    "with fixed fields": (fields) => addFields(fields),
    "with computed fields": (fields) => addFields(() => fields),
    "in a branch": (fields) => switchPipeline(of(0), () => addFields(fields)),
    "behind a merge": (fields) => (source) => merge(source).pipe(addFields(fields)),
  };
  for (const [name, make] of Object.entries(places)) {
    it(`applies them ${name}`, () => {
      const { log, events } = pipeline([make({ price: new Money() })], options);
      log.info("m");
      expect(events[0].fields).to.deep.equal({ price: "2.5 EUR" });
    });
  }
});
