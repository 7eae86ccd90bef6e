import { expect } from "chai";
import { delay, map, pipe, take } from "rxjs";
import { fanOut, levelAtLeast, LogBuffer, toBuffer } from "rxlog";
import { dropped, failures, pipeline } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, throwing } from "../support/operator-contract.js";

describe("fanOut", () => {
  itKeepsTheContract(() => fanOut(levelAtLeast("warn")));

  it("hands events on, and ends when every branch has", () =>
    expectMarbles(fanOut(delay(4), take(1)), "-i-e|", "-i-e---|"));

  it("keeps a branch's error from the others, and restarts that branch", async () => {
    const [errors, all] = [new LogBuffer(), new LogBuffer()];
    const fragile = map((event) => (event.message === "bad" ? throwing() : event));
    const { log, events } = pipeline([fanOut(pipe(levelAtLeast("error"), fragile, toBuffer(errors)), toBuffer(all))]);
    log.info("a");
    log.error("bad");
    log.error("c");
    await log.close();
    expect([errors.events.length, all.events.length, events.length, failures().length, dropped()]).to.deep.equal([
      1, 3, 3, 1, 1,
    ]);
  });
});
