import { expect } from "chai";
import { createLogger, tapLog } from "rxlog";
import { marbles, recordLogs } from "rxlog/testing";
import { itKeepsTheContract } from "../support/operator-contract.js";

describe("tapLog", () => {
  itKeepsTheContract(() => tapLog(createLogger(), "x"));

  function story(source, subscription, expected = source) {
    const logger = createLogger();
    const logs = recordLogs(logger);
    marbles(({ cold, expectObservable }) =>
      expectObservable(cold(source).pipe(tapLog(logger, "{a}")), subscription).toBe(expected),
    );
    return logs.events.map(({ level, message, fields }) =>
      [level, message, fields.ms, fields.value ?? fields.reason].join(" ").trim(),
    );
  }

  it("logs each step with its time, and changes nothing", () => {
    expect(story("-a--|")).to.deep.equal(["debug {a} subscribe 0", "debug {a} next 1 a", "debug {a} complete 4"]);
    expect(story("--#").at(-1)).to.equal("error {a} error 2 error");
    expect(story("-----a", "-^-!", "-").at(-1)).to.equal("debug {a} unsubscribe 2");
  });
});
