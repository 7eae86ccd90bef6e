import { setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import { defer, Observable, of, throwError } from "rxjs";
import { flush, RefusedError, toBatchSink } from "rxlog";
import { dropped, failures, heard, pipeline, range, runProgram, temporaryFolder, until } from "../support/index.js";

const numbers = (events) => events.map(({ fields }) => fields.n);

/** Logs `count` events into a sink whose `send` is also told the number of the call, and flushes. */
async function sendAll(count, send, options = {}) {
  const calls = [];
  const record = (events, context) => send(events, context, calls.push({ numbers: numbers(events), ...context }));
  const { log } = pipeline([toBatchSink(() => ({ send: record }), options)]);
  range(count).forEach((n) => log.info({ n }));
  await flush();
  return calls;
}

describe("toBatchSink", () => {
  it("sends batches in order, with an id for each event, and closes after the last", async () => {
    const calls = [];
    const open = () => ({
      send: (events, { ids }) => pause(1).then(() => calls.push([numbers(events), new Set(ids).size])),
      close: () => defer(() => of(calls.push("close"))),
    });
    const { log } = pipeline([toBatchSink(open, { batch: { size: 2 } })]);
    range(3).forEach((n) => log.info({ n }));
    await log.close();
    expect(calls).to.deep.equal([[[0, 1], 2], [[2], 1], "close"]);
  });

  const error = new Error("down");
  const waysToFail = {
    throws: () => {
      throw error;
    },
    rejects: () => Promise.reject(error),
    "returns an Observable that fails": () => throwError(() => error),
  };
  for (const [name, fail] of Object.entries(waysToFail)) {
    it(`tries again with the same ids when send ${name}, and reports that error once`, async () => {
      const calls = await sendAll(2, (_, __, call) => call < 3 && fail(), { name: "mine" });
      expect(calls).to.have.length(3);
      expect(calls[2].ids).to.deep.equal(calls[0].ids);
      expect(heard).to.deep.equal([{ kind: "failed", source: "mine", error }]);
    });
  }

  it("gives up after its retries", async () => {
    expect(await sendAll(2, waysToFail.rejects, { retries: 1 })).to.have.length(2);
    expect(dropped()).to.equal(2);
  });

  for (const [where, options] of Object.entries({
    memory: () => ({}),
    "a spool": () => ({ spool: temporaryFolder() }),
  })) {
    it(`drops only the event that a RefusedError is about, from ${where}`, async () => {
      const [taken, refusal] = [[], new RefusedError("too long")];
      const send = async (events) => {
        if (numbers(events).includes(5)) throw refusal;
        taken.push(...numbers(events));
      };
      await sendAll(8, send, options());
      expect(taken).to.deep.equal([0, 1, 2, 3, 4, 6, 7]);
      expect(dropped()).to.equal(1);
      expect(failures()).to.deep.equal([refusal]);
    });
  }

  it("knows the RefusedError of another installed copy", async () => {
    const foreign = Object.assign(new Error("no"), { name: "RefusedError" });
    expect(await sendAll(1, () => Promise.reject(foreign))).to.have.length(1);
  });

  it("aborts a send that takes too long, also one that ignores the signal", async () => {
    let isUnsubscribed = false;
    const hanging = [new Promise(() => {}), new Observable(() => () => (isUnsubscribed = true))];
    const calls = await sendAll(1, (_, __, call) => hanging[call - 1], { timeout: 10 });
    expect(calls.map(({ signal }) => signal.aborted)).to.deep.equal([true, true, false]);
    expect(isUnsubscribed).to.equal(true);
  });

  it("keeps events while open fails", async () => {
    let opens = 0;
    const taken = [];
    const open = () => (++opens < 3 ? Promise.resolve() : { send: (events) => taken.push(...events) });
    pipeline([toBatchSink(open)]).log.info("m");
    await flush();
    expect(taken).to.have.length(1);
    expect(failures()[0].message).to.include("not a promise of one");
  });

  it("sends at the exit if it can do that at once, and otherwise counts", async () => {
    const { stdout, stderr } = await runProgram(`
      log$.pipe(
        toBatchSink(() => ({ send: (events) => console.log(events.length) })),
        toBatchSink(() => ({ send: () => new Promise(() => {}) }), { name: "slow" }),
      ).subscribe();
      log.info("a"); log.info("b"); process.exit();`);
    expect(stdout).to.equal("2\n");
    expect(stderr).to.equal("rxlog: slow: dropped 2 events\n");
  });

  it("sends what a killed run has left in its spool, whole and with the same ids", async () => {
    const spool = temporaryFolder();
    const { stdout } = await runProgram(`
      const send = (events, { ids }) => { console.log(JSON.stringify(ids)); process.kill(process.pid, "SIGKILL"); };
      log$.pipe(toBatchSink(() => ({ send }), { spool: "${spool}", name: "mine" })).subscribe();
      log.warn("left", { big: 7n }); await flush();`);
    const calls = [];
    pipeline([
      toBatchSink(() => ({ send: (events, { ids }) => calls.push({ events, ids }) }), { spool, name: "mine" }),
    ]);
    await until(() => calls.length > 0);
    expect(calls[0].ids).to.deep.equal(JSON.parse(stdout));
    expect(calls[0].events[0]).to.deep.include({ level: "warn", message: "left", fields: { big: 7n } });
  });

  it("refuses a wrong option at once", () => {
    expect(() => toBatchSink(() => ({}), { retry: 3 })).to.throw('Did you mean "retries"');
  });
});
