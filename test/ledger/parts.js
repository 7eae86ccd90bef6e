// Draws pipelines from all the operators and sinks, with a probe before each part and faults inside.
import { Writable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { BehaviorSubject, ignoreElements, map, mergeAll, pipe, tap, timer } from "rxjs";
import * as rx from "rxlog";
import { messagesOf, nextMessage, note, probe, settings } from "./journal.js";

let lastId = 0;

/** `stage` has the dice, and what a part may do to the program: `meddle` logs or exits, and `switches` are thrown later. */
export function drawParts(stage, { nested = false, batches = true } = {}) {
  const { below, oneIn, pick, random } = stage.dice;
  const bounds = () => pick({}, { capacity: 1 + below(8) }, { maxBytes: 3000 });
  const queue = () => ({ ...bounds(), overflow: pick("drop-oldest", "drop-newest", "drop-least-severe") });
  const fail = () => {
    throw new Error("injected");
  };
  const format = (event) => (stage.meddle({ mayExit: false }), oneIn(25) ? fail() : event.message);
  const file = () => ({
    format,
    flush: pick("auto", "auto", "manual", "always", { interval: 5 }, { every: 7 }),
    background: oneIn(12),
  });
  const path = (id, name) => `${settings.folder}/${id}/${name}`;
  const network = () => ({ ...queue(), batch: { size: 1 + below(9), time: pick(1, "1h") } });
  const url = (id) =>
    `${settings.url}/${id}/${pick("well", "slow", "busy", "refusing", stage.mayHang ? "mute" : "well")}`;

  /** Takes an item at once, later or never, or fails in either way. */
  function consume(id, item) {
    const arrive = () => note("delivered", id, messagesOf(item));
    stage.meddle({ mayExit: true });
    if (stage.mayHang && oneIn(60)) return new Promise(() => {});
    return pick(arrive, arrive, arrive, fail, () => delay(below(2)).then(oneIn(4) ? fail : arrive))();
  }

  /** A destination that delivers only when it is flushed, which may fail. */
  function buffering(id) {
    const held = [];
    function flush() {
      const events = held.splice(0);
      const arrive = () => note("delivered", id, messagesOf(events));
      return pick(arrive, arrive, fail, () => delay(1).then(oneIn(4) ? fail : arrive))();
    }
    return { write: (event) => held.push(event), flush };
  }

  const sinks = {
    toSink: (id) => rx.toSink(() => (oneIn(2) ? { write: (event) => consume(id, event) } : buffering(id)), queue()),
    toBatchSink(id) {
      const isRefused = ({ message }) => message.endsWith("13#");
      function send(events) {
        if (events.some(isRefused)) throw new rx.RefusedError("injected");
        if (oneIn(30)) fail();
        const arrive = () => note("delivered", id, messagesOf(events));
        return pick(
          arrive,
          () => delay(1).then(arrive),
          () => timer(1).pipe(tap(arrive)),
        )();
      }
      return rx.toBatchSink(() => ({ send }), network());
    },
    toBuffer: (id) =>
      rx.toBuffer({ push: (event) => (oneIn(9) ? fail() : note("delivered", id, [event.message])), drain() {} }),
    toStream(id) {
      function write(line, _, done) {
        const finish = () =>
          oneIn(60) ? done(new Error("injected")) : (note("delivered", id, [`${line}`.trim()]), done());
        setImmediate(finish);
      }
      return rx.toStream(
        new Writable({ highWaterMark: 20, write }).on("error", () => {}),
        { format, ...queue() },
      );
    },
    toConsole: (id) =>
      rx.toConsole({
        format: (event) => `p${id} ${format(event)}`,
        ...pick({}, { flush: "auto" }, { overflow: "drop" }),
      }),
    toPort: (id) =>
      pipe(
        map((item) => (Array.isArray(item) ? item.map(mark(id)) : mark(id)(item))),
        rx.toPort(process, bounds()),
      ),
    toFile: (id) => rx.toFile(oneIn(5) ? `${settings.folder}/journal/no-folder` : path(id, "a.log"), file()),
    toRollingFile: (id) => rx.toRollingFile(path(id, "a.log"), { ...file(), maxSize: 60, compress: oneIn(3) }),
    toFilePerKey: (id) => rx.toFilePerKey(path(id, "{key}.log"), { format, key: ({ level }) => level, maxOpen: 2 }),
    toFilePerEvent: (id) => rx.toFilePerEvent(path(id, ""), { format }),
    toHttp: (id) => rx.toHttp(url(id), { ...network(), format }),
    toOtlp: (id) => rx.toOtlp({ url: url(id), ...network() }),
    toElasticsearch: (id) => rx.toElasticsearch(url(id), { ...network(), index: "logs", format }),
    toSyslog: (id) =>
      rx.toSyslog({ host: "127.0.0.1", port: settings.port, protocol: "tcp", appName: `p${id}`, ...network() }),
  };

  const batching = (id) => pipe(rx.batch({ size: 2 + below(9), time: pick(2, "1h") }), probe("passed", id));

  /** These pass every event on, or count it. */
  const conduits = {
    ...(batches && !stage.exitsInside && { batch: (id) => pipe(batching(id), sink(), mergeAll()) }),
    redact: (id) => pipe(rx.redact(), probe("passed", id)),
    addFields: (id) =>
      pipe(
        rx.addFields(() => ({ id })),
        probe("passed", id),
      ),
    mapEvents: (id) =>
      pipe(
        rx.mapEvents((event) => (oneIn(20) ? fail() : { ...event })),
        probe("passed", id),
      ),
    filterEvents: (id) =>
      pipe(
        rx.filterEvents(() => !oneIn(20) || fail()),
        probe("passed", id),
      ),
    createOperator: (id) => pipe(holdingSome(stage.dice), probe("passed", id)),
    tailSample: (id) =>
      pipe(
        // One key, so that the order holds.
        rx.tailSample({ key: () => 1, until: () => oneIn(9), keep: () => true, timeout: pick(2, "1h") }),
        probe("passed", id),
      ),
    tapLog: (id) => pipe(rx.tapLog(rx.createLogger(), "t"), probe("passed", id)),
    backpressure(id) {
      const consumer = (item) =>
        pick(
          () => consume(id, item),
          () => timer(1).pipe(tap(() => note("delivered", id, messagesOf(item)))),
        )();
      // It emits results and not events, so it stands in a branch of its own.
      return rx.fanOut(pipe(probe("reached", id), rx.backpressure(consumer, queue())));
    },
  };

  /** A branch's first probe, and at times a user's operator that throws. */
  function branch(id) {
    const inner = (options) => drawParts(stage, { nested: true, ...options });
    const thrower = tap((item) => oneIn(8) && (note("thrown", id, messagesOf(item)), fail()));
    // RxJS's mergeAll would forget the rest of a batch at a throw or an exit, where nothing of ours can see it.
    const body = pick(
      () =>
        pipe(
          inner(),
          tap(() => stage.meddle({ mayExit: false })),
          inner(),
        ),
      () => pipe(inner({ batches: false }), thrower, inner()),
      () => pipe(part({ batch: batching }), thrower, sink(), ignoreElements()),
    );
    return pipe(probe("entered", id), body());
  }

  const routers = {
    fanOut: (id) => pipe(probe("reached", id), rx.fanOut(branch(id), branch(id))),
    switchPipeline(id) {
      const settings$ = new BehaviorSubject(0);
      stage.switches.push(() => settings$.next(0));
      return rx.switchPipeline(settings$, () =>
        oneIn(6) && settings$.built ? fail() : ((settings$.built = true), branch(id)),
      );
    },
  };

  const filters = [
    () => rx.levelAtLeast("info"),
    () => rx.levelBetween("debug", "warn"),
    () => rx.levelIn(["info", "error"]),
    () => rx.loggerMatches("!other"),
    () => rx.everyN(2),
    () => rx.afterN(3),
    () => rx.firstN(50),
    () => rx.sampleRate(0.8, { random }),
    () => rx.backtrace(3),
    () => pipe(rx.rateLimit(9, { per: pick(2, "1h") }), numberSummaries),
    () => pipe(rx.collapseRepeats({ time: pick(2, "1h"), key: ({ level }) => level }), numberSummaries),
  ];

  function part(table) {
    const [kind, id] = [pick(...Object.keys(table)), ++lastId];
    note("part", id, kind);
    return kind === "backpressure" ? table[kind](id) : pipe(probe("reached", id), table[kind](id));
  }

  const sink = () => part(sinks);
  const choices = [
    sink,
    sink,
    () => part(conduits),
    () => pick(...filters)(),
    ...(nested ? [] : [() => part(routers)]),
  ];
  return pipe(...Array.from({ length: 1 + below(nested ? 2 : 5) }, () => pick(...choices)()));
}

/** An operator from the public kit that holds events, and at times throws or drops one. */
export function holdingSome({ oneIn }) {
  return rx.createOperator("createOperator", ({ emit, drop }) => {
    const held = [];
    const flush = () => held.splice(0).forEach(emit);
    function next(item) {
      if (oneIn(25)) throw new Error("injected");
      if (oneIn(25)) return drop(messagesOf(item).length);
      held.push(item);
      if (oneIn(4)) flush();
    }
    return { next, flush };
  });
}

const mark = (id) => (event) => ({ ...event, fields: { part: id } });

/** An operator's own summary becomes an event like the others. */
const numberSummaries = map((event) =>
  event.fields.heldBack ? { ...event, message: nextMessage(), fields: {} } : event,
);
