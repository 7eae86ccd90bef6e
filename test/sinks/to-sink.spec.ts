import { expect } from "chai";
import { bufferCount, lastValueFrom, of, Subject } from "rxjs";
import { flush, LogBuffer, toBuffer, toSink } from "rxlog";
import sinon from "sinon";
import { dropped, eventOf, failures, pipeline, range, runProgram } from "../support/index.js";

describe("toSink", () => {
  const ends = {
    completion: (source) => source.complete(),
    "an error": (source) => source.error(new Error("source")),
    unsubscribe: (_, subscription) => subscription.unsubscribe(),
  };
  for (const [name, end] of Object.entries(ends)) {
    it(`opens on subscribe, and drains and closes once on ${name}`, async () => {
      const calls = [];
      const step = (call) => new Promise(setImmediate).then(() => calls.push(call));
      const open = sinon.spy(() => ({
        write: ({ message }) => step(message),
        flush: () => step("flush"),
        close: () => step("close"),
      }));
      const source = new Subject();
      const output = source.pipe(toSink(open));
      expect(open.called).to.equal(false);
      const subscription = output.subscribe({ error() {} });
      source.next(eventOf("a"));
      source.next([eventOf("b"), eventOf("c")]);
      end(source, subscription);
      await flush();
      expect(calls).to.deep.equal(["a", "b", "c", "flush", "close"]);
    });
  }

  it("hands on what it got at once, and completes only when it has drained", async () => {
    const [event, written, buffer] = [eventOf("a"), [], new LogBuffer()];
    const write = (each) => new Promise(setImmediate).then(() => written.push(each));
    const last = lastValueFrom(
      of(event).pipe(
        toSink(() => ({ write })),
        toBuffer(buffer),
      ),
    );
    expect([buffer.events.length, written.length]).to.deep.equal([1, 0]);
    expect([await last, ...written]).to.have.ordered.members([event, event]);
  });

  it("reports a throw or a rejection, counts the event, and goes on", async () => {
    const write = sinon.stub();
    write.onCall(0).throws(new Error("thrown")).onCall(1).rejects(new Error("rejected"));
    const { log, events } = pipeline([toSink(() => ({ write }))]);
    range(3).forEach(() => log.info("m"));
    await flush();
    expect(failures().map(({ message }) => message)).to.deep.equal(["thrown", "rejected"]);
    expect([write.callCount, events.length, dropped()]).to.deep.equal([3, 3, 2]);
  });

  it("tries a failed open again", () => {
    const write = sinon.spy();
    const open = sinon.stub().returns({ write });
    open.onCall(0).throws(new Error("not yet"));
    pipeline([toSink(open)]).log.info("m");
    expect([failures().length, write.callCount]).to.deep.equal([1, 1]);
  });
});

describe("toBuffer", () => {
  it("keeps the latest events, from arrays too", () => {
    const buffer = new LogBuffer({ capacity: 10 });
    const { log } = pipeline([bufferCount(5), toBuffer(buffer)]);
    range(25).forEach((n) => log.info(n));
    expect(buffer.events.map(({ message }) => Number(message))).to.deep.equal(range(10, 15));
    expect(buffer.text()).to.match(/^(.* INFO {2}\d\d\n){10}$/);
    expect([buffer.drain().length, buffer.events.length]).to.deep.equal([10, 0]);
  });

  it("refuses a wrong capacity or buffer", () => {
    expect(() => new LogBuffer({ capacity: 0 })).to.throw("capacity must be a whole number of 1 or more, but is 0");
    expect(() => toBuffer([])).to.throw("must be a LogBuffer");
  });
});

describe("a toSink that buffers until its flush", () => {
  it("counts the events since the last good flush when one fails, and not those whose write failed twice", async () => {
    let isDown = false;
    const write = ({ message }) => (message === "odd" ? Promise.reject(new Error("odd")) : undefined);
    const { log } = pipeline([
      toSink(() => ({ write, flush: async () => isDown && Promise.reject(new Error("down")) })),
    ]);
    log.info("saved");
    await flush();
    isDown = true;
    for (const message of ["a", "odd", "b"]) log.info(message);
    await flush();
    expect(dropped()).to.equal(3);
    isDown = false;
    log.info("saved");
    await flush();
    expect(dropped()).to.equal(3);
  });

  const flushes = {
    "is cut short": ["async () => {}", "rxlog: table: dropped 2 events\n"],
    "is synchronous": ["() => {}", ""],
  };
  for (const [name, [code, report]] of Object.entries(flushes)) {
    it(`says the truth at an exit where that flush ${name}`, async () => {
      const { stderr } =
        await runProgram(`log$.pipe(toSink(() => ({ write() {}, flush: ${code} }), { name: "table" })).subscribe();
        log.info("saved"); await flush(); log.info("a"); log.info("b"); process.exit();`);
      expect(stderr).to.equal(report);
    });
  }
});
