import { expect } from "chai";
import { from } from "rxjs";
import { logEvent, marbles } from "rxlog/testing";

/** Passes if the operator turns one diagram into the other. */
export const expectMarbles = (operator, source, expected, values?) =>
  marbles(({ cold, expectObservable }) => expectObservable(cold(source, values).pipe(operator)).toBe(expected, values));

/** What comes out of an operator for some inputs, synchronously. */
export function outputOf(operator, inputs) {
  const output = [];
  from(inputs)
    .pipe(operator)
    .subscribe((value) => output.push(value));
  return output;
}

export const throwing = () => {
  throw new Error("callback");
};

/** The cases that every operator shares. */
export function itKeepsTheContract(makeOperator) {
  it("completes for an empty source", () => expectMarbles(makeOperator(), "--|", "--|"));

  it("passes a source error on", () => expectMarbles(makeOperator(), "--#", "--#"));

  it("lets go of its source when unsubscribed", () =>
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold("-----e-|");
      expectObservable(source.pipe(makeOperator()), "^--!").toBe("---");
      expectSubscriptions(source.subscriptions).toBe("^--!");
    }));

  it("gives a second subscriber a state of its own", () => {
    const operator = makeOperator();
    const inputs = ["debug", "error", "error", "warn", "error"].map((level) => logEvent({ level }));
    const output = [];
    const piped = from(inputs).pipe(operator);
    for (const each of [[], []]) {
      piped.subscribe((value) => each.push(value));
      output.push(each);
    }
    expect(output[0]).to.deep.equal(output[1]).and.not.be.empty;
  });
}
