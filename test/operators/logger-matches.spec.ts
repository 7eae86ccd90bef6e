import { loggerMatches } from "rxlog";
import { logEvent } from "rxlog/testing";
import { expectMarbles, itKeepsTheContract } from "../support/operator-contract.js";

const values = {
  a: logEvent({ logger: "db" }),
  b: logEvent({ logger: "db.pool" }),
  c: logEvent({ logger: "dbxpool" }),
};

describe("loggerMatches", () => {
  itKeepsTheContract(() => loggerMatches("*"));

  const cases = [
    ["db", "a--|"],
    ["db*", "abc|"],
    ["db.pool", "-b-|"],
    ["*b?p*l", "-bc|"],
    [["db*", "!*.pool"], "a-c|"],
    ["!db", "-bc|"],
  ];
  for (const [globs, expected] of cases) {
    it(`selects by ${globs}`, () => expectMarbles(loggerMatches(globs), "abc|", expected, values));
  }
});
