import { expect } from "chai";
import { map } from "rxjs";
import { batch, everyN, flush, toFile } from "rxlog";
import { recordLogs } from "rxlog/testing";
import { dropped, failures, numbersOf, pipeline, readLines, temporaryPath } from "../support/index.js";
import { throwing } from "../support/operator-contract.js";

describe("via", () => {
  it("puts operators at one call site, for the loggers that come of it too", () => {
    const { log, messages } = pipeline();
    const seen = recordLogs(log.child("db"));
    const sampled = log.via(everyN(2));
    sampled.info("a");
    log.info("b");
    sampled.with({}).child("db").info("c");
    expect([messages(), seen.messages]).to.deep.equal([["b", "c"], ["c"]]);
  });

  it("is drained by flush, through to a file", async () => {
    const path = temporaryPath();
    const { log } = pipeline([toFile(path, { flush: "manual" })]);
    log
      .via(batch({ size: 9 }))
      .via(batch({ size: 9 }))
      .info({ n: 0 });
    await flush();
    expect(numbersOf(readLines(path))).to.deep.equal([0]);
    await log.close();
  });

  it("closes alone, or with its logger", async () => {
    const { log, messages } = pipeline();
    const [first, second] = [log.via(batch({ size: 9 })), log.via(batch({ size: 9 }))];
    first.info("a");
    await first.close();
    first.info("late");
    second.info("b");
    await log.close();
    expect([messages(), dropped()]).to.deep.equal([["a", "b"], 1]);
  });

  it("outlives an operator's error", () => {
    const { log, messages } = pipeline();
    const fragile = log.via(map((event) => (event.message === "bad" ? throwing() : event)));
    for (const message of ["bad", "good"]) fragile.info(message);
    expect([messages(), failures().length]).to.deep.equal([["good"], 1]);
  });
});
