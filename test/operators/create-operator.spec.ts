import { setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import { take, timer } from "rxjs";
import { createOperator, flush, LogBuffer, toBuffer, toFile, toSink } from "rxlog";
import { logEvent } from "rxlog/testing";
import {
  dropped,
  failures,
  heard,
  numbersOf,
  pipeline,
  range,
  readLines,
  runProgram,
  temporaryPath,
} from "../support/index.js";
import { itKeepsTheContract, outputOf, throwing } from "../support/operator-contract.js";

/** It empties its array only after emitting, as a first attempt often does. */
const HOLDING = `createOperator("holding", ({ emit }) => {
  let held = [];
  return { next: (event) => held.push(event), flush() { for (const event of held) emit(event); held = []; } };
})`;

const holding = (onClose?) =>
  createOperator("holding", ({ emit }) => {
    let held = [];
    function flush() {
      for (const event of held) emit(event);
      held = [];
    }
    return { next: (event) => held.push(event), flush, close: onClose };
  });

const logNumbers = (log, count) => range(count).forEach((n) => log.info({ n }));
const numbers = (events) => events.map(({ fields }) => fields.n);

describe("createOperator", () => {
  itKeepsTheContract(() => holding());

  it("is flushed by flush, by a fatal event and by completion, and closed once", async () => {
    let closes = 0;
    const { log, messages } = pipeline([holding(() => closes++)]);
    log.info("a");
    expect(messages()).to.be.empty;
    await flush();
    expect(messages()).to.deep.equal(["a"]);
    log.fatal("b");
    expect(messages()).to.deep.equal(["a", "b"]);
    log.info("c");
    await log.close();
    expect(messages()).to.deep.equal(["a", "b", "c"]);
    expect(closes).to.equal(1);
  });

  const endings = {
    "a natural end": ["", ""],
    "process.exit": ["", "process.exit()"],
    "an exit from inside the sink behind it": ["toSink(() => ({ write: () => process.exit() })),", "await flush()"],
  };
  for (const [name, [before, last]] of Object.entries(endings)) {
    it(`writes each event once at ${name}`, async () => {
      const path = temporaryPath();
      await runProgram(`log$.pipe(${HOLDING}, ${before} toFile("${path}")).subscribe();
        for (let n = 0; n < 3; n++) log.info({ n }); ${last}`);
      expect(numbersOf(readLines(path))).to.deep.equal(range(3));
    });
  }

  it("passes on what a handler has emitted before it exits", async () => {
    const { stdout } = await runProgram(`
      log$.pipe(createOperator("x", ({ emit }) => ({ next(event) { emit(event); process.exit(); } })), toConsole()).subscribe();
      log.info("last words");`);
    expect(stdout).to.include("last words");
  });

  it("doubles nothing when what it emits ends the subscription", async () => {
    const kept = new LogBuffer();
    const { log } = pipeline([holding(), toBuffer(kept), take(1)]);
    logNumbers(log, 3);
    await flush();
    expect(numbers(kept.events)).to.deep.equal(range(3));
  });

  it("may empty an array that it has emitted", () => {
    const pairs = createOperator("pairs", ({ emit }) => {
      const held = [];
      return {
        next(value) {
          if (held.push(value) < 2) return;
          emit(held);
          held.length = 0;
        },
      };
    });
    expect(outputOf(pairs, [1, 2, 3, 4])).to.deep.equal([
      [1, 2],
      [3, 4],
    ]);
  });

  it("counts what it holds at an unsubscribe, when no sink follows", async () => {
    const { log, subscription } = pipeline([holding()]);
    logNumbers(log, 3);
    subscription.unsubscribe();
    await flush();
    expect(heard).to.deep.equal([{ kind: "dropped", source: "holding", count: 3 }]);
  });

  it("reports a throw, counts that event, and goes on", async () => {
    const picky = createOperator("picky", ({ emit }) => ({
      next: (event) => (event.fields.n === 1 ? throwing() : emit(event)),
      flush: throwing,
    }));
    const { log, events } = pipeline([picky]);
    logNumbers(log, 3);
    await flush();
    expect(numbers(events)).to.deep.equal([0, 2]);
    expect(dropped()).to.equal(1);
    expect(failures()).to.have.length(2);
  });

  it("tells of drop and report under its name, and refuses a count that is none", async () => {
    const error = new Error("odd");
    const next = ({ drop, report }) => ({ next: ({ fields }) => (report(error), drop(fields.count)) });
    const { log } = pipeline([createOperator("mine", next)]);
    log.info({ count: 5 });
    await flush();
    expect(heard).to.deep.equal([
      { kind: "failed", source: "mine", error },
      { kind: "dropped", source: "mine", count: 5 },
    ]);
    log.info({ count: NaN });
    expect(failures().at(-1).message).to.include("count must be a whole number");
  });

  it("tries a start that has failed again with each event", async () => {
    let starts = 0;
    const { log, events } = pipeline([
      createOperator("late", ({ emit }) => (++starts < 3 ? undefined : { next: emit })),
    ]);
    logNumbers(log, 3);
    await flush();
    expect(numbers(events)).to.deep.equal([1, 2]);
    expect(dropped()).to.equal(1);
    expect(failures()[0].message).to.include("an object with a next method");
  });

  it("has flush wait for asynchronous handlers, and for the sink that they feed", async () => {
    const written = [];
    const enriching = createOperator("enriching", ({ emit }) => {
      const held = [];
      return {
        next: (event) => pause(2).then(() => (event.fields.n === 1 ? throwing() : held.push(event))),
        flush: () => held.length > 0 && pause(2).then(() => held.splice(0).forEach(emit)),
      };
    });
    const { log } = pipeline([
      enriching,
      toSink(() => ({ write: (event) => pause(2).then(() => written.push(event)) })),
    ]);
    logNumbers(log, 3);
    await flush();
    expect(numbers(written)).to.deep.equal([0, 2]);
    expect(dropped()).to.equal(1);
  });

  it("closes only after its asynchronous handlers have finished", async () => {
    const [path, calls] = [temporaryPath(), []];
    const slow = createOperator("slow", ({ emit }) => ({
      next: (event) => pause(2).then(() => (calls.push("next"), emit(event))),
      close: () => (calls.push("close"), timer(2)),
    }));
    const { log } = pipeline([slow, toFile(path)]);
    log.info({ n: 0 });
    await log.close();
    expect(calls).to.deep.equal(["next", "close"]);
    expect(readLines(path)).to.have.length(1);
  });

  it("counts the event of an asynchronous next once at an unsubscribe", async () => {
    let emitted;
    const slow = createOperator("slow", ({ emit }) => ({ next: (event) => (emitted = pause(1, event).then(emit)) }));
    const { log, subscription } = pipeline([slow]);
    log.info("m");
    subscription.unsubscribe();
    await emitted;
    await flush();
    expect(dropped()).to.equal(1);
  });

  it("does not count an event that it has emitted before a throw", async () => {
    const { log, events } = pipeline([
      createOperator("late", ({ emit }) => ({ next: (event) => throwing(emit(event)) })),
    ]);
    log.info("m");
    await flush();
    expect(events).to.have.length(1);
    expect(heard.map(({ kind }) => kind)).to.deep.equal(["failed"]);
  });

  it("says what the exit cuts short", async () => {
    const { stderr } = await runProgram(`const never = () => new Promise(() => {});
      log$.pipe(createOperator("mine", () => ({ next: never, flush: never }))).subscribe();
      log.info("m"); process.exit();`);
    expect(stderr).to.equal("rxlog: mine: its flush or close did not finish in time\nrxlog: mine: dropped 1 event\n");
  });

  it("refuses wrong arguments at once", () => {
    expect(() => createOperator("", () => ({}))).to.throw("name must be a string");
    expect(() => createOperator("mine", logEvent())).to.throw("start must be a function");
  });
});
