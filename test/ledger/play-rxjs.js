// One seeded program with RxJS's operators at random places in its pipes. Every operator passes each event on, or throws.
import { setImmediate as nextTurn, setTimeout as delay } from "node:timers/promises";
import * as ownRxjs from "rxjs";
import * as rx from "rxlog";
import otherRxjs from "../../node_modules/rxjs/dist/bundles/rxjs.umd.js";
import { dice } from "./dice.js";
import { messagesOf, nextMessage, note, settings } from "./journal.js";

const { seed, ending } = settings;
const { below, oneIn, pick } = dice(seed);
// A program's operators may come from another copy of RxJS than the one that rxlog has loaded.
const rxjs = seed % 3 === 0 ? otherRxjs : ownRxjs;
const { pipe } = rxjs;

/** The pipe that is being drawn: its loggers, and what has been put into it. */
let drawn;
let exitsInSink = false;

const unbatch = () => rx.createOperator("unbatch", ({ emit }) => ({ next: (item) => [item].flat(9).forEach(emit) }));

function thrower() {
  const { index } = drawn;
  drawn.throws = true;
  return rxjs.map((item) => {
    if (!oneIn(15)) return item;
    note("thrown", index, messagesOf(item));
    throw new Error(`injected ${index}`);
  });
}

function sink() {
  const id = `${drawn.index}.${drawn.sinks++}`;
  const name = `sink ${id}`;
  note("sink", drawn.index, id);
  const arrive = (item) => note("delivered", id, messagesOf(item));
  function writeOrExit(event) {
    arrive(event);
    if (!exitsInSink) return;
    exitsInSink = false;
    process.exit(3);
  }
  return pick(
    () => rx.toSink(() => ({ write: writeOrExit }), { name }),
    () => rx.toSink(() => ({ write: (event) => nextTurn().then(() => arrive(event)) }), { name }),
    () => rx.toBatchSink(() => ({ send: (events) => delay(1).then(() => arrive(events)) }), { name }),
  )();
}

const levelOf = (item) => [item].flat(9)[0]?.level;

const OPERATORS = {
  map: () => rxjs.map((item) => item),
  "map that throws": thrower,
  retry: () => rxjs.retry(),
  catchError: () => rxjs.catchError((_, again) => again),
  share: () => rxjs.share(),
  shareReplay: () => rxjs.shareReplay({ bufferSize: 2, refCount: oneIn(2) }),
  bufferCount: () => rxjs.bufferCount(2 + below(6)),
  bufferTime: () => rxjs.bufferTime(pick(2, 3_600_000), rx.unrefScheduler),
  toArray: () => rxjs.toArray(),
  groupBy: () =>
    pipe(
      rxjs.groupBy(levelOf),
      rxjs.mergeMap((group) => group.pipe(rxjs.bufferCount(4))),
    ),
  delay: () => rxjs.delay(1),
  concatMap: () => rxjs.concatMap((item) => nextTurn(item)),
  mergeMap: () => rxjs.mergeMap((item) => nextTurn(item)),
  takeUntil: () => rxjs.takeUntil(new rxjs.Subject()),
  merge() {
    const other = rx.createLogger({ name: `${drawn.index}` });
    drawn.logs.push(other);
    return (source) => rxjs.merge(source, other.events$);
  },
  batch: () => rx.batch({ size: 3, time: "1h" }),
  mapEvents: () => rx.mapEvents((event) => event),
  createOperator: unbatch,
  tailSample: () => rx.tailSample({ key: levelOf, until: () => oneIn(9), keep: () => true }),
};

function drawPipe(index) {
  drawn = { index, logs: [rx.createLogger({ name: `${index}` })], sinks: 0, throws: false };
  const names = Array.from({ length: 1 + below(4) }, () => pick("map that throws", ...Object.keys(OPERATORS)));
  // `shareReplay` repeats events to a `retry`, by RxJS's own rules, so the two are not drawn together with a throw.
  const kinds = names.includes("shareReplay") ? names.filter((name) => name !== "map that throws") : names;
  const operators = [...kinds.map((name) => OPERATORS[name]()), sink()];
  if (oneIn(2)) operators.push(sink());
  const last = drawn.throws ? pick("retry", "retry", "catchError", "map") : pick("map", "takeUntil");
  note("pipe", index, [...kinds, "sinks", last]);
  drawn.logs[0].events$.pipe(...operators, OPERATORS[last]()).subscribe({ error: () => note("died", index) });
  return drawn;
}

rx.diagnostics$.subscribe(({ kind, source, count, error }) => note(kind, source, count ?? `${error}`));
rx.captureCrashes({ logger: rx.createLogger(), linger: pick(0, 30) });

const { logs } = drawPipe(0);

function say() {
  const message = nextMessage();
  note("logged", 0, [message]);
  pick(...logs)[pick("debug", "info", "info", "warn")](message);
}

for (let step = 0; step < 12; step++) {
  for (let count = 1 + below(8); count > 0; count--) say();
  if (oneIn(8)) void rx.flush({ timeout: 1 }).catch(() => {});
  if (oneIn(3)) await pick(nextTurn, () => delay(2))();
}

const kill = (signal) => process.kill(process.pid, signal);
const endings = {
  // A flush cannot reach into RxJS's operators, so the program ends after it, and is not killed.
  flush: () => rx.flush().then(() => process.exit(3)),
  close: () => Promise.all(logs.map((log) => log.close())).then(() => kill("SIGKILL")),
  "a natural end"() {},
  exit: () => process.exit(3),
  "an exit from inside a sink"() {
    exitsInSink = true;
    for (let count = 0; count < 9; count++) say();
    exitsInSink = false;
    process.exit(3);
  },
  crash: () => setImmediate(() => null.crash),
  signal() {
    setInterval(() => {}, 1000);
    kill("SIGTERM");
  },
};

if (oneIn(2)) {
  process.on("exit", () => {
    note("late");
    say();
    say();
  });
}
note("ending");
await endings[ending]();
