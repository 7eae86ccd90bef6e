import { Readable } from "node:stream";
import { expect } from "chai";
import { BehaviorSubject, defer, Subject, tap, throwError, timer } from "rxjs";
import { fromFetch } from "rxjs/fetch";
import { backpressure, flush, levelAtLeast, switchPipeline, toFile, toHttp, toRollingFile, toSink } from "rxlog";
import { dropped, failures, pipeline, runProgram, temporaryPath, until } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

/** An Observable of another library: it has the interop method, and nothing of RxJS's. */
const foreign = (stream) => ({
  subscribe: (observer) => stream.subscribe(observer),
  "@@observable"() {
    return this;
  },
});

const KINDS = { "an Observable": (stream) => stream, "another library's Observable": foreign };

for (const [kind, wrap] of Object.entries(KINDS)) {
  describe(`${kind} in place of a promise`, () => {
    let calls;
    beforeEach(() => (calls = []));
    const work = (name) => wrap(timer(2).pipe(tap(() => calls.push(name))));

    it("is subscribed and waited for by toSink, one at a time", async () => {
      const destination = {
        write: ({ message }) => work(message),
        flush: () => work("flush"),
        close: () => work("close"),
      };
      const { log } = pipeline([toSink(() => destination)]);
      log.info("a");
      log.info("b");
      await log.close();
      expect(calls).to.deep.equal(["a", "b", "flush", "close"]);
    });

    it("is subscribed when an async write returns it, and its error costs the event", async () => {
      pipeline([toSink(() => ({ write: async () => wrap(throwError(() => new Error("no"))) }))]).log.info("m");
      await flush();
      expect(dropped()).to.equal(1);
    });

    it("has its values emitted by backpressure", async () => {
      const { log, events } = pipeline([backpressure(() => work("consume"))]);
      log.info("m");
      await flush();
      expect(events).to.deep.equal([0]);
    });

    it("is subscribed from onOpen, and waited for from onArchive", async () => {
      const { log } = pipeline([
        toFile(temporaryPath(), { onOpen: () => wrap(defer(() => [calls.push("open")])) }),
        toRollingFile(temporaryPath(), { maxSize: 60, onArchive: () => work("archive") }),
      ]);
      log.info("first line");
      log.info("second line");
      await flush();
      expect(calls).to.deep.equal(["open", "archive"]);
    });

    it("gives toHttp its headers and its responses by their first value", async () => {
      const server = await httpReceiver();
      const token$ = new BehaviorSubject({ authorization: "mine" });
      const options = { headers: () => wrap(token$), fetch: (url, init) => wrap(fromFetch(url, init)) };
      pipeline([toHttp(server.url, options)]).log.info("m");
      await flush();
      expect(server.requests[0].headers.authorization).to.equal("mine");
      expect(token$.observed).to.equal(false);
      expect(failures()).to.be.empty;
    });

    it("is timed by log.time, from its subscribe", async () => {
      const { log, messages } = pipeline();
      const timed = log.time("job", () => work("job"));
      expect(messages()).to.be.empty;
      timed.subscribe({});
      await until(() => messages().length > 0);
      expect(calls).to.deep.equal(["job"]);
    });

    it("gives switchPipeline its settings", () => {
      const level$ = new Subject();
      const { log } = pipeline([switchPipeline(wrap(level$), levelAtLeast)]);
      level$.next("error");
      expect(log.isEnabled("warn")).to.equal(false);
    });
  });
}

describe("a result that is no Observable", () => {
  it("is not waited for by toSink, though it is a Node stream", async () => {
    const stream = new Readable({ read() {} });
    pipeline([toSink(() => ({ write: () => stream }))]).log.info("m");
    await flush({ timeout: 1000 });
    expect(stream.readableFlowing).to.equal(null);
  });

  it("stays what it is through log.time, though a store has the interop method", () => {
    const store = { ...foreign(new Subject()), dispatch() {} };
    expect(pipeline().log.time("make", () => store)).to.equal(store);
  });
});

describe("an Observable whose library set Symbol.observable after RxJS had loaded", () => {
  it("is subscribed", async () => {
    const { stdout } = await runProgram(`Symbol.observable = Symbol("observable");
      const post = { [Symbol.observable]: () => ({ subscribe: (observer) => (console.log("sent"), observer.complete()) }) };
      log$.pipe(toSink(() => ({ write: () => post }))).subscribe(); log.info("m");`);
    expect(stdout).to.equal("sent\n");
  });
});
