import { expect } from "chai";
import { bufferTime } from "rxjs";
import { unrefScheduler } from "rxlog";
import { marbles } from "rxlog/testing";
import { pipeline, runProgram } from "../support/index.js";

describe("unrefScheduler", () => {
  it("runs in the virtual time of a marble test", () =>
    marbles(({ cold, expectObservable, events }) => {
      expectObservable(cold("-w---|").pipe(bufferTime(3, unrefScheduler))).toBe("---x-(y|)", { x: [events.w], y: [] });
    }));

  it("finishes its work before an event that is logged meanwhile is delivered", async () => {
    const { log, messages } = pipeline();
    const seenDuringWork = await new Promise((resolve) =>
      unrefScheduler.schedule(() => {
        log.info("m");
        resolve(messages());
      }),
    );
    expect(seenDuringWork).to.be.empty;
    expect(messages()).to.deep.equal(["m"]);
  });

  it("keeps no process alive, also after its work has scheduled itself again", async () => {
    const { stdout, code } = await runProgram(`import { timer } from "rxjs";
      const alive = setInterval(() => {}, 1000);
      timer(1, 60_000, unrefScheduler).subscribe((tick) => { console.log(tick); clearInterval(alive); });
      timer(60_000, unrefScheduler).subscribe();`);
    expect(stdout).to.equal("0\n");
    expect(code).to.equal(0);
  });
});
