import { expect } from "chai";
import { addFields, createLogger, levelAtLeast } from "rxlog";
import { recordLogs } from "rxlog/testing";
import { expectMarbles } from "../support/operator-contract.js";

describe("rxlog/testing", () => {
  it("shows both diagrams, and values that have no letter, when marbles differ", () => {
    expect(() => expectMarbles(levelAtLeast("error"), "-w-e 1s |", "-w-e-#")).to.throw(
      "expected  -w-e-#\n  actual    ---e 1000ms |",
    );
    expect(() => expectMarbles(addFields({ a: 1 }), "i|", "i|")).to.throw(
      /actual {4}1\|\n {2}1 = .*"fields":\{"a":1\}/,
    );
  });

  it("records what code logs, until stopped", () => {
    const logger = createLogger();
    const logs = recordLogs(logger);
    logger.warn("card declined", { order: { id: 7, total: 3 } });
    logger.warn("card declined", { order: { id: 8 } });
    logs[Symbol.dispose]();
    logger.warn("late");
    expect(logs.messages).to.have.length(2);
    expect(logs.matching({ level: "warn", message: /declined/, fields: { order: { id: 7 } } })).to.deep.equal([
      logs.events[0],
    ]);
  });
});
