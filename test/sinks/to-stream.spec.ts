import { Writable } from "node:stream";
import { expect } from "chai";
import { flush, toStream } from "rxlog";
import { dropped, failures, linesOf, numbersOf, pipeline, range, runProgram } from "../support/index.js";

function slowStream(lines, outcome = () => null) {
  const write = (line, _, done) => setImmediate(() => done(outcome() ?? void lines.push(String(line))));
  return new Writable({ highWaterMark: 1, write });
}

describe("toStream", () => {
  it("honours drain, and leaves the stream open and as it found it", async () => {
    const lines = [];
    const stream = slowStream(lines);
    const { log } = pipeline([toStream(stream)]);
    range(200).forEach((n) => log.info({ n }));
    expect(stream.writableLength).to.be.below(100);
    await log.close();
    expect(numbersOf(lines)).to.deep.equal(range(200));
    expect([stream.writableEnded, stream.listenerCount("error"), stream.listenerCount("drain")]).to.deep.equal([
      false,
      0,
      0,
    ]);
  });

  it("bounds its queue, and counts what goes", async () => {
    const lines = [];
    const { log } = pipeline([toStream(slowStream(lines), { capacity: 3 })]);
    range(100).forEach((n) => log.info({ n }));
    await flush();
    expect([numbersOf(lines), dropped()]).to.deep.equal([[0, 97, 98, 99], 96]);
  });

  it("survives a stream that fails, with every event accounted for", async () => {
    const lines = [];
    const { log } = pipeline([toStream(slowStream(lines, () => (lines.length === 2 ? new Error("broken") : null)))]);
    range(10).forEach((n) => log.info({ n }));
    await flush();
    log.info("later");
    await log.close();
    expect([lines.length, dropped(), failures().length]).to.deep.equal([2, 9, 1]);
  });

  it("loses nothing on stdout at exit", async () => {
    const { stdout } = await runProgram(
      "log$.pipe(toStream(process.stdout)).subscribe(); for (let n = 0; n < 20000; n++) log.info({ n }); process.exit();",
    );
    expect(linesOf(stdout)).to.have.length(20_000);
  });
});
