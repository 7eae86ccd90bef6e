// Seeded runs of a spooling program against a receiver that misbehaves. Most runs are killed.
// LEDGER_SEEDS=100 runs it for longer, and LEDGER_FROM chooses the first seed.
import { join } from "node:path";
import { expect } from "chai";
import { refusedIn, segmentsIn } from "../spool/support.js";
import { itSlowly, linesOf, numbersOf, range, readLines, sorted, start, temporaryFolder } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";
import { dice } from "./dice.js";

const RUNS = 4;
const EVENTS_OF_RUN = 40;

/** It fails for its bad events every time. Its other mishaps strike a request whatever is in it, and pass. */
async function misbehavingReceiver({ below, oneIn, pick }, bad) {
  const stored = new Set();
  const badAnswer = pick(400, 400, 413, 500, "reset");
  const outage = { from: below(12), length: below(25), answer: pick(400, 401, 500, 503, "reset") };
  const receiver = { stored, onRequest: () => {} };
  let lastMishap = 0;

  function answerTo(numbers, index) {
    if (index >= outage.from && index < outage.from + outage.length) return outage.answer;
    if (numbers.some((n) => bad.includes(n))) return badAnswer;
    // An event that failed at try after try while others passed would be a bad one.
    const isMishap = index > Math.max(lastMishap, outage.from + outage.length) + 10 && oneIn(4);
    if (isMishap) lastMishap = index;
    if (!isMishap || oneIn(2)) numbers.forEach((n) => stored.add(n));
    return isMishap ? pick(500, 503, "reset", "stall") : 200;
  }

  const server = await httpReceiver((response, index) => {
    const answer = answerTo(numbersOf(linesOf(server.requests[index].body)), index);
    receiver.onRequest();
    if (answer === "reset") response.destroy();
    else if (answer !== "stall") response.writeHead(answer).end();
  });
  return Object.assign(receiver, { url: server.url });
}

async function play(seed) {
  const random = dice(seed);
  const folder = temporaryFolder();
  const bad = range(random.below(4)).map(() => random.below((RUNS - 1) * EVENTS_OF_RUN));
  const receiver = await misbehavingReceiver(random, bad);
  const batchSize = random.pick(1, 5, 16, 500);

  for (const run of range(RUNS)) {
    const isLast = run === RUNS - 1;
    const settings = { url: receiver.url, folder, from: run * EVENTS_OF_RUN, count: EVENTS_OF_RUN, batchSize, isLast };
    const { child, done } = start(process.execPath, [
      join(import.meta.dirname, "play-delivery.js"),
      JSON.stringify(settings),
    ]);
    let requestsLeft = isLast ? Infinity : 1 + random.below(15);
    receiver.onRequest = () => --requestsLeft === 0 && child.kill("SIGKILL");
    const { code, signal, stderr } = await done;
    expect(signal ?? code, stderr).to.be.oneOf(["SIGKILL", 0]);
  }

  const journal = readLines(join(folder, "journal")).map((line) => JSON.parse(line));
  const noted = (what) => journal.filter(([kind]) => kind === what).map(([, number]) => number);
  const spool = join(folder, "spool");
  const refused = refusedIn(spool);
  const missing = noted("logged").filter((n) => !receiver.stored.has(n));
  const loggedBad = noted("logged").filter((n) => bad.includes(n));
  expect(missing, "only the bad events are missing").to.deep.equal(loggedBad);
  expect(refused, "they are in refused.log").to.include.members(loggedBad);
  expect(bad, "and nothing else is").to.include.members(sorted(refused));
  // A kill can come between a refusal and its report.
  expect(noted("dropped").reduce((sum, count) => sum + count, 0)).to.be.at.most(refused.length);
  expect(segmentsIn(spool)).to.deep.equal([]);
}

describe("the ledger of a spool", function () {
  this.timeout(120_000);
  const { LEDGER_SEEDS = 2, LEDGER_FROM = 0 } = process.env;
  for (const seed of range(Number(LEDGER_SEEDS), Number(LEDGER_FROM)))
    it(`balances for seed ${seed}`, () => play(seed));
  for (const seed of range(6, 2)) itSlowly(`balances for seed ${seed}`, () => play(seed));
});
