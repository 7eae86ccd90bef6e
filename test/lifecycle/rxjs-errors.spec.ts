import { setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import * as rxjs from "rxjs";
import {
  bufferCount,
  catchError,
  concatMap,
  defer,
  EMPTY,
  groupBy,
  map,
  merge,
  mergeMap,
  NEVER,
  retry,
  share,
} from "rxjs";
import {
  batch,
  createLogger,
  fanOut,
  flush,
  levelAtLeast,
  tailSample,
  toFile,
  toHttp,
  toRollingFile,
  toSink,
} from "rxlog";
import {
  cleanUps,
  dropped,
  failures,
  filesIn,
  numbersOf,
  range,
  readLines,
  runProgram,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

const throwAt = (...numbers) =>
  map((item) => {
    if ([item].flat().some(({ fields }) => numbers.includes(fields.n))) throw new Error("mine");
    return item;
  });

/** A sink that takes a millisecond for each event, and takes none until `gate` has resolved. */
function slowSink(gate?) {
  const taken = [];
  const write = async ({ fields }) => {
    await gate;
    await pause(1);
    taken.push(fields.n);
  };
  return { taken, sink: toSink(() => ({ write })) };
}

function subscribe(stream) {
  const errors = [];
  const subscription = stream.subscribe({ error: (error) => errors.push(error) });
  cleanUps.push(() => subscription.unsubscribe());
  return { errors, subscription };
}

const logNumbers = (log, count, from = 0) => range(count, from).forEach((n) => log.info({ n }));
const messages = () => failures().map(({ message }) => message);

describe("an error that is recovered from after the sinks", () => {
  const recoveries = {
    retry: () => retry(),
    "retry with a delay": () => retry({ delay: 5 }),
    "catchError with its own source": () => catchError((_, again) => again),
    "catchError after a wait": () => catchError((_, again) => rxjs.timer(5).pipe(rxjs.switchMap(() => again))),
    "retry behind share": () => rxjs.pipe(share(), retry()),
  };
  for (const [name, recovery] of Object.entries(recoveries)) {
    it(`costs only its event, with ${name}`, async () => {
      const [log, { taken, sink }] = [createLogger(), slowSink()];
      subscribe(log.events$.pipe(throwAt(2, 3, 7), sink, recovery()));
      logNumbers(log, 10);
      await flush();
      expect(taken).to.deep.equal([0, 1, 4, 5, 6, 8, 9]);
      expect(dropped()).to.equal(3);
      expect(messages()).to.deep.equal(["mine", "mine", "mine"]);
    });
  }

  const between = {
    bufferCount: () => bufferCount(4),
    concatMap: () => concatMap((event) => pause(1, event)),
    "groupBy with toArray": () =>
      rxjs.pipe(
        groupBy(({ fields }) => fields.n % 2),
        mergeMap((group) => group.pipe(rxjs.toArray())),
      ),
    share: () => share(),
  };
  for (const [name, operator] of Object.entries(between)) {
    it(`does not cost what ${name} holds behind the throw`, async () => {
      const [log, { taken, sink }] = [createLogger(), slowSink()];
      subscribe(log.events$.pipe(throwAt(2), operator(), sink, retry()));
      logNumbers(log, 6);
      await log.close();
      expect(taken).to.have.members([0, 1, 3, 4, 5]);
      expect(dropped()).to.equal(1);
    });
  }

  for (const [name, gather] of Object.entries({ batch: batch({ size: 3 }), bufferCount: bufferCount(3) })) {
    it(`is counted as its whole batch behind ${name}`, async () => {
      const [log, { taken, sink }] = [createLogger(), slowSink()];
      subscribe(log.events$.pipe(gather, throwAt(4), sink, retry()));
      logNumbers(log, 9);
      await flush();
      expect(taken).to.deep.equal([0, 1, 2, 6, 7, 8]);
      expect(dropped()).to.equal(3);
    });
  }

  it("counts what our own operators held before the throw", async () => {
    const [log, { sink }] = [createLogger(), slowSink()];
    const groups = tailSample({ key: ({ level }) => level, until: ({ fields }) => fields.n === 1, keep: () => true });
    subscribe(log.events$.pipe(groups, throwAt(1), sink, retry()));
    log.warn("held");
    logNumbers(log, 2);
    await flush();
    expect(dropped()).to.equal(2);
  });

  it("is reported when the retry stands before the sinks", async () => {
    const [log, { taken, sink }] = [createLogger(), slowSink()];
    subscribe(log.events$.pipe(throwAt(1), retry(), sink));
    logNumbers(log, 3);
    await flush();
    expect(taken).to.deep.equal([0, 2]);
    expect(dropped()).to.equal(1);
  });

  it("is not counted when the last sink already has the event", async () => {
    const [log, { taken, sink }] = [createLogger(), slowSink()];
    subscribe(log.events$.pipe(sink, throwAt(1), retry()));
    logNumbers(log, 3);
    await flush();
    expect(taken).to.have.members([0, 1, 2]);
    expect(dropped()).to.equal(0);
    expect(messages()).to.deep.equal(["mine"]);
  });

  it("is passed on only after the sinks have drained, and the fallback gets the events of the meantime", async () => {
    const [log, first, second] = [createLogger(), slowSink(), slowSink()];
    let takenAtError;
    const fallback = () => {
      takenAtError = [...first.taken];
      return log.events$.pipe(levelAtLeast("warn"), second.sink);
    };
    subscribe(log.events$.pipe(throwAt(2), first.sink, catchError(fallback)));
    logNumbers(log, 4);
    log.warn({ n: 4 });
    await flush();
    expect(takenAtError).to.deep.equal([0, 1]);
    expect(second.taken).to.deep.equal([4]);
  });

  it("may be recovered from in the subscriber's error handler", async () => {
    for (const isSlow of [true, false]) {
      const [log, taken] = [createLogger(), []];
      const write = ({ fields }) => (isSlow ? pause(1).then(() => taken.push(fields.n)) : taken.push(fields.n));
      const start = () =>
        log.events$
          .pipe(
            throwAt(1, 3),
            toSink(() => ({ write })),
          )
          .subscribe({ error: start });
      start();
      logNumbers(log, 5);
      await log.close();
      expect(taken).to.deep.equal([0, 2, 4]);
    }
    expect(dropped()).to.equal(4);
  });

  it("gives the kept events to no other subscriber", async () => {
    const [log, { taken, sink }, heard] = [createLogger(), slowSink(), []];
    subscribe(log.events$.pipe(throwAt(1), sink, retry()));
    logNumbers(log, 3);
    subscribe(log.events$.pipe(rxjs.tap(({ fields }) => heard.push(fields.n))));
    log.info({ n: 3 });
    await flush();
    expect(taken).to.deep.equal([0, 2, 3]);
    expect(heard).to.deep.equal([3]);
  });

  it("keeps the events of each pipe in a merge apart", async () => {
    const [log, first, second] = [createLogger(), slowSink(), slowSink()];
    subscribe(
      merge(
        log.events$.pipe(throwAt(1), first.sink, retry({ delay: 30 })),
        log.events$.pipe(throwAt(3), second.sink, retry()),
      ),
    );
    logNumbers(log, 5);
    await flush();
    expect(first.taken).to.deep.equal([0, 2, 3, 4]);
    expect(second.taken).to.deep.equal([0, 1, 2, 4]);
  });

  it("keeps the events of two merged loggers", async () => {
    const [a, b, { taken, sink }] = [createLogger(), createLogger(), slowSink()];
    subscribe(merge(a.events$, b.events$).pipe(throwAt(1), sink, retry()));
    range(6).forEach((n) => (n % 2 ? a : b).info({ n }));
    await flush();
    expect(taken).to.have.members([0, 2, 3, 4, 5]);
  });

  it("takes no stack for a long run of throws among the kept events", async () => {
    const [log, { taken, sink }] = [createLogger(), slowSink()];
    subscribe(log.events$.pipe(throwAt(-1), sink, retry()));
    log.info({ n: 0 });
    range(5000).forEach(() => log.info({ n: -1 }));
    log.info({ n: 1 });
    await flush();
    expect(taken).to.deep.equal([0, 1]);
    expect(dropped()).to.equal(5000);
  });

  it("keeps at most 100,000 events, and counts the rest", async () => {
    let [open, written] = [undefined, 0];
    const gate = new Promise((resolve) => (open = resolve));
    const log = createLogger();
    const sink = toSink(() => ({ write: () => (written++ === 0 ? gate : undefined) }));
    subscribe(log.events$.pipe(throwAt(1), sink, retry()));
    logNumbers(log, 100_012);
    open();
    await flush();
    expect(written).to.equal(100_001);
    expect(dropped()).to.equal(11);
  });

  it("counts the kept events at an unsubscribe", async () => {
    const [log, { sink }] = [createLogger(), slowSink()];
    const { subscription } = subscribe(log.events$.pipe(throwAt(0), sink, retry({ delay: 60_000 })));
    logNumbers(log, 4);
    await pause(5);
    subscription.unsubscribe();
    log.info("after the unsubscribe");
    await flush();
    expect(dropped()).to.equal(4);
  });

  it("says that a sink behind a share may have missed events", async () => {
    const [log, { sink }] = [createLogger(), slowSink()];
    const shared = log.events$.pipe(share());
    subscribe(shared);
    subscribe(shared.pipe(throwAt(1), sink, retry()));
    logNumbers(log, 5);
    await flush();
    expect(messages()[1]).to.include("may have missed up to 3 events");
  });

  it("is counted each time inside a group", async () => {
    const [log, path] = [createLogger(), temporaryPath()];
    const eachGroup = mergeMap((group) => group.pipe(throwAt(1, 3), toFile(path), retry()));
    subscribe(
      log.events$.pipe(
        groupBy(() => 0),
        eachGroup,
      ),
    );
    logNumbers(log, 5);
    await flush();
    expect(numbersOf(readLines(path))).to.deep.equal([0, 2, 4]);
    expect(dropped()).to.equal(2);
  });

  it("is reported once inside a branch, also when a retry there hides it", async () => {
    const [log, { taken, sink }] = [createLogger(), slowSink()];
    subscribe(log.events$.pipe(fanOut(rxjs.pipe(bufferCount(2), throwAt(0), retry(), sink))));
    logNumbers(log, 4);
    await flush();
    expect(taken).to.deep.equal([2, 3]);
    expect(dropped()).to.equal(2);
    expect(messages()).to.deep.equal(["mine"]);
  });

  it("loses no line of a file while a receiver is busy", async () => {
    let isBusy = true;
    const server = await httpReceiver((response) => response.writeHead(isBusy ? 503 : 200).end());
    const [log, path] = [createLogger(), temporaryPath()];
    subscribe(log.events$.pipe(throwAt(3), toFile(path, { append: false }), toHttp(server.url), retry()));
    logNumbers(log, 50);
    await until(() => server.requests.length > 0);
    isBusy = false;
    await flush();
    expect(numbersOf(readLines(path))).to.deep.equal(range(50).toSpliced(3, 1));
    expect(dropped()).to.equal(1);
  });

  it("has the kept events written at process.exit, or counted by a sink that cannot write", async () => {
    const path = temporaryPath();
    const { code, stderr } = await runProgram(`import { map, retry } from "rxjs";
      const check = map((event) => { if (event.fields.n % 3 === 1) throw new Error("mine"); return event; });
      const mute = toSink(() => ({ write: () => new Promise(() => {}) }), { name: "mute" });
      let dropped = 0;
      diagnostics$.subscribe(({ count = 0 }) => (dropped += count));
      log$.pipe(check, toFile("${path}", { flush: "manual" }), mute, retry()).subscribe();
      for (let n = 0; n < 6; n++) log.info({ n });
      process.on("exit", () => { for (let n = 6; n < 9; n++) log.info({ n }); console.error(dropped); });
      process.exit(3);`);
    expect(code).to.equal(3);
    expect(numbersOf(readLines(path))).to.deep.equal([0, 2, 3, 5, 6, 8]);
    expect(stderr).to.equal("9\n");
  });

  it("has the kept events counted at an exit that comes before a delayed retry", async () => {
    const { stderr } = await runProgram(`import { map, retry } from "rxjs";
      log$.pipe(map(() => null.x), toConsole(), retry({ delay: 60_000 })).subscribe();
      for (let n = 0; n < 4; n++) log.info({ n });
      process.exit();`);
    expect(stderr).to.include("rxlog: logger: dropped 3 events");
  });
});

describe("subscribing a sink again", () => {
  const pipes = {
    "the same sink": (events$, make) => events$.pipe(throwAt(1), make(), retry({ delay: 1 })),
    "a sink that defer builds anew": (events$, make) => defer(() => events$.pipe(throwAt(1), make())).pipe(retry()),
  };
  for (const [name, build] of Object.entries(pipes)) {
    it(`does not empty the file of ${name}`, async () => {
      const [log, path] = [createLogger(), temporaryPath()];
      subscribe(build(log.events$, () => toFile(path, { append: false })));
      logNumbers(log, 3);
      await log.close();
      expect(numbersOf(readLines(path))).to.deep.equal([0, 2]);
    });

    it(`does not rotate the file of ${name}`, async () => {
      const [log, folder] = [createLogger(), temporaryFolder()];
      subscribe(build(log.events$, () => toRollingFile(`${folder}/app.log`, { rotateOnStart: true })));
      logNumbers(log, 3);
      await log.close();
      expect(filesIn(folder)).to.deep.equal(["app.log"]);
    });
  }
});

describe("a pipeline that an error has ended", () => {
  const pipes = {
    "a throw before a slow sink": (sink) => [throwAt(1), sink],
    "a throw with no part of ours": () => [throwAt(1)],
    "a catchError that completes": (sink) => [throwAt(1), sink, catchError(() => EMPTY)],
    "a catchError that never emits": (sink) => [throwAt(1), sink, catchError(() => NEVER)],
    "a retry that has given up": (sink) => [throwAt(0, 1), sink, retry({ count: 1, delay: 1 })],
  };
  for (const [name, build] of Object.entries(pipes)) {
    it(`is reported, and later events are counted, after ${name}`, async () => {
      const [log, { taken, sink }] = [createLogger(), slowSink()];
      subscribe(log.events$.pipe(...build(sink)));
      logNumbers(log, 4);
      await flush();
      logNumbers(log.child("db"), 2, 4);
      await flush();
      expect(dropped()).to.equal(name.includes("no part") ? 5 : 6 - taken.length);
      expect(messages().at(-1)).to.include("an error has ended its pipeline");
      expect(failures().at(-1).cause.message).to.equal("mine");
    });
  }

  it("is noticed when the error comes from a last concatMap", async () => {
    const log = createLogger();
    const { errors } = subscribe(log.events$.pipe(concatMap(() => Promise.reject(new Error("mine")))));
    log.info("m");
    await until(() => errors.length > 0);
    logNumbers(log, 2);
    await flush();
    expect(dropped()).to.equal(2);
  });

  it("counts only the levels that it took, and that no other pipeline takes", async () => {
    const log = createLogger();
    subscribe(log.events$.pipe(levelAtLeast("error")));
    subscribe(log.events$.pipe(levelAtLeast("info"), throwAt(0)));
    log.info({ n: 0 });
    for (const level of ["debug", "info", "error"]) log[level]("m");
    await flush();
    expect(dropped()).to.equal(2);
  });

  it("counts nothing more while another pipeline takes all, or once a new one has come", async () => {
    const log = createLogger();
    const other = subscribe(log.events$);
    subscribe(log.events$.pipe(throwAt(0)));
    logNumbers(log, 3);
    other.subscription.unsubscribe();
    subscribe(log.events$.pipe(throwAt(0)));
    log.info({ n: 0 });
    subscribe(log.events$).subscription.unsubscribe();
    log.info("nobody wants this");
    await flush();
    expect(dropped()).to.equal(2);
  });

  it("does not print the later events, which redact may have guarded", async () => {
    const { stdout, stderr } = await runProgram(`import { map } from "rxjs";
      log$.pipe(map((event) => event.fields.user.id), redact(), toConsole()).subscribe({ error() {} });
      log.info("no user"); log.error("secret words");`);
    expect(stdout + stderr).not.to.include("secret words");
    expect(stderr).to.include("rxlog: logger: dropped 1 event");
  });

  it("is not confused with an unsubscribe or a take", async () => {
    const log = createLogger();
    subscribe(log.events$.pipe(rxjs.take(1), slowSink().sink));
    logNumbers(log, 3);
    await flush();
    expect(dropped()).to.equal(0);
    expect(failures()).to.be.empty;
  });
});
