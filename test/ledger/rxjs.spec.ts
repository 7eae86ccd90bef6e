// LEDGER_SEEDS=1000 runs it for longer, and LEDGER_FROM chooses the first seed.
import { join } from "node:path";
import { expect } from "chai";
import { range, readLines, start, temporaryFolder } from "../support/index.js";

const ENDINGS = {
  flush: 3,
  close: "SIGKILL",
  "a natural end": 0,
  exit: 3,
  "an exit from inside a sink": 3,
  crash: 1,
  signal: "SIGTERM",
};

const ASYNCHRONOUS = ["delay", "concatMap", "mergeMap"];
const HOLDING = [...ASYNCHRONOUS, "bufferCount", "bufferTime", "toArray", "groupBy"];

async function play(seed, ending) {
  const folder = temporaryFolder();
  const settings = JSON.stringify({ seed, ending, folder });
  const { code, signal, stderr } = await start(process.execPath, [join(import.meta.dirname, "play-rxjs.js"), settings])
    .done;
  expect(signal ?? code, stderr).to.equal(ENDINGS[ending]);
  const journal = readLines(join(folder, "journal")).map((line) => JSON.parse(line));
  return (what, id) =>
    journal.filter((entry) => entry[0] === what && (id === undefined || entry[1] === id)).flatMap((entry) => entry[2]);
}

describe("the ledger, with RxJS's operators", () => {
  for (const seed of range(Number(process.env.LEDGER_SEEDS ?? 42), Number(process.env.LEDGER_FROM ?? 0))) {
    const ending = Object.keys(ENDINGS)[seed % 7];
    it(`balances for seed ${seed}, which ends by ${ending}`, async () => {
      const seen = await play(seed, ending);
      const kinds = seen("pipe");
      const logged = seen("logged");
      const sum = (counts) => counts.reduce((total, count) => total + count, 0);
      const droppedBySinks = sum(seen("sink").flatMap((id) => seen("dropped", `sink ${id}`)));
      const droppedBefore = sum(seen("dropped")) - droppedBySinks;

      // Only two kinds of loss may go uncounted, and each has to be reported.
      const lastThrower = kinds.lastIndexOf("map that throws");
      const holdsBeforeThrow = kinds.some((kind, index) => HOLDING.includes(kind) && index < lastThrower);
      const holdsBeforeMerge = kinds.includes("merge") && lastThrower >= 0;
      const failures = seen("failed").join("\n");
      const wasCutByThrow = (holdsBeforeThrow || holdsBeforeMerge) && failures.includes("injected");
      const wasCutByEnd = kinds.some((kind) => ASYNCHRONOUS.includes(kind)) && failures.includes("still had events");
      if (ending === "close" || (ending === "a natural end" && seen("late").length === 0))
        expect(wasCutByEnd, `whether ${kinds} was cut off`).to.equal(false);

      for (const id of seen("sink")) {
        const delivered = seen("delivered", id);
        const about = `sink ${id} of ${kinds}`;
        expect(new Set(delivered).size, `doubles in ${about}`).to.equal(delivered.length);
        expect(logged, about).to.include.members(delivered);
        const accounted = delivered.length + droppedBefore + sum(seen("dropped", `sink ${id}`));
        // The event with which a sink exits has arrived, and is counted too, since its write never returned.
        const slack = ending.includes("inside") ? 1 : 0;
        expect(accounted, `delivered and dropped in ${about}`).to.be.at.most(logged.length + slack);
        if (!wasCutByThrow && !wasCutByEnd)
          expect(accounted, `delivered and dropped in ${about}`).to.be.at.least(logged.length);
      }

      const recovers = ["retry", "catchError"].includes(kinds.at(-1));
      const isOrderly = ending === "close" || (ending === "a natural end" && seen("late").length === 0);
      const holdsBefore = kinds.some(
        (kind, index) => /batch|tailSample|createOperator/.test(kind) && index < lastThrower,
      );
      if (isOrderly && (recovers || lastThrower < 0) && !wasCutByThrow && !holdsBefore)
        expect(sum(seen("dropped")), `what ${kinds} lost`).to.equal(seen("thrown").length);
    });
  }
});
