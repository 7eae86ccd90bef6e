import { once } from "node:events";
import http from "node:http";
import { expect } from "chai";
import { json } from "rxlog";
import { asPino } from "rxlog/pino";
import { framework } from "../frameworks/index.js";
import { pipeline, until } from "../support/index.js";
import { listen } from "../support/servers.js";

const [pino, pinoHttp, Fastify] = ["pino", "pino-http", "fastify"].map((name) => framework(name));

/** Runs a script on pino and on asPino with the same options, and gives both results and lines, without what varies. */
async function onBoth(options, script, varying = []) {
  const [theirs, format] = [[], json({ shape: "pino" })];
  const { log, events } = pipeline();
  const real = pino({ ...options }, { write: (line) => theirs.push(line) });
  const results = [await script(real, () => theirs.length), await script(asPino(log, options), () => events.length)];
  const read = (line) => JSON.parse(line, (key, value) => (["time", ...varying].includes(key) ? typeof value : value));
  return [theirs, events.map(format)].map((lines, index) => ({ lines: lines.map(read), result: results[index] }));
}

async function expectTheSame(options, script, varying) {
  const [theirs, ours] = await onBoth(options, script, varying);
  expect(theirs.lines).not.to.be.empty;
  expect(ours).to.deep.equal(theirs);
}

describe("asPino, beside pino", () => {
  it("lets base name the host", () =>
    expectTheSame({ base: { pid: 7, hostname: "shop-7", service: "shop" } }, (logger) => logger.info("up")));

  it("gives formatters.bindings what pino does", async () => {
    for (const options of [{}, { name: "api" }, { base: { a: 1 } }, { base: null }]) {
      const given = [];
      const formatters = { bindings: (bindings) => (given.push(bindings), bindings) };
      pino({ ...options, formatters }, { write() {} });
      const count = given.length;
      asPino(pipeline().log, { ...options, formatters });
      expect(given.slice(count)).to.deep.equal(given.slice(0, count));
    }
  });

  it("writes an error's class as its type, under errorKey and nestedKey, and beside a type of its own", async () => {
    const refused = Object.assign(new RangeError("too many"), { type: "entity.too.large" });
    for (const [options, errorOf] of [
      [{}, (line) => line.err],
      [{ errorKey: "error" }, (line) => line.error],
      [{ errorKey: "exception" }, (line) => line.exception],
      [{ nestedKey: "payload" }, (line) => line.payload.err],
    ]) {
      const [theirs, ours] = await onBoth(options, (logger) => logger.error(refused));
      expect(errorOf(ours.lines[0])).to.include({ ...errorOf(theirs.lines[0]), _type: "entity.too.large" });
    }
  });

  it("takes the options that ask for what happens anyway", () =>
    expectTheSame({ timestamp: true, messageKey: "msg", crlf: false, browser: { asObject: true } }, (logger) =>
      logger.info("m"),
    ));

  it("tells a parent's listeners of a child's level, and is silent at Infinity", () =>
    expectTheSame({}, (logger) => {
      const heard = [];
      logger.on("level-change", (...args) => heard.push(args.slice(0, 4)));
      logger.child({}).level = "error";
      logger.child({}, { level: "debug" });
      logger.info("m");
      logger.level = Infinity;
      logger.fatal("silent");
      return heard;
    }));
});

const error = Object.assign(new TypeError("lost", { cause: new Error("root") }), {
  code: "E",
  config: { card: "4", url: "/" },
});

class Order {
  id = 7;
}

const calls = [
  ["plain"],
  [],
  [undefined],
  [{}],
  [{ a: 1 }],
  [{ a: 1 }, "m"],
  [{ msg: "m", a: 1 }],
  [{ message: "a field" }],
  [undefined, "m"],
  [null, "m"],
  [new Order(), "m"],
  [["a", "b"], "m"],
  [{ a: undefined, f() {}, n: null, d: new Date(0) }],
  ["{} and {a}", 1],
  [{ a: 1 }, "{a} %s", "x"],
  ["spare", 1, { a: 1 }],
  ["spare", error],
  ["100%"],
  ["100%% %s", "x"],
  ["100%%"],
  ["%s %s", "a"],
  ["%s %s %s", 1, null, undefined],
  ["%d %i %f", "1.5", -1.5, "x"],
  ["%d and %s", null, "x"],
  ["%dms", 5],
  ["%o %j %O", { a: [1, "b"] }, [1], { n: null }],
  ["%j %o", "text", function named() {}],
  ["%z %s", 1, 2],
  ['a\nb\t"c" \u{1f600}'],
  [error],
  [error, "m"],
  [error, "%s", "x"],
  [{ err: error }],
  [{ err: error, a: 1 }, "m"],
  [{ err: "text" }],
  [new AggregateError([new Error("one")], "many")],
  [{ nested: { deep: [{ a: 1 }] } }, "m"],
];

describe("asPino, beside pino", () => {
  for (const [index, args] of calls.entries())
    it(`logs the same for call ${index}, which starts with ${String(args[0]).slice(0, 20)}`, () =>
      expectTheSame({}, (log) => log.info(...args)));

  const everyLevel = (log) => Object.keys(log.levels.values).forEach((name) => log[name](name));
  const state = (log) => [
    log.level,
    log.levelVal,
    { ...log.levels.values },
    { ...log.levels.labels },
    log.isLevelEnabled("debug"),
    log.isLevelEnabled("nope"),
  ];
  const scripts = {
    "the default level": [{}, (log) => (everyLevel(log), log.silent("m"), state(log))],
    "a level that changes": [
      { level: "WARN" },
      (log) => {
        const changes = [];
        log.on("level-change", (...args) => changes.push(args.slice(0, 4)));
        for (const level of ["trace", "silent", 50]) everyLevel(Object.assign(log, { level }));
        expect(() => (log.level = "wran")).to.throw("unknown level");
        expect(() => log.child({}, { level: "wran" })).to.throw("unknown level");
        return changes;
      },
    ],
    "children's levels": [
      {},
      (log) => {
        const children = [
          log.child({ n: 0 }),
          log.child({ n: 1 }, { level: "debug" }),
          log.child({ n: 2 }, { level: "info" }),
        ];
        log.level = "error";
        children.forEach(everyLevel);
        return children.map(state);
      },
    ],
    "custom levels": [
      { customLevels: { notice: 35, audit: 70, tiny: 5 }, level: "notice" },
      (log) => {
        everyLevel(log);
        everyLevel(log.child({ a: 1 }, { level: "tiny" }));
        return state(log);
      },
    ],
    "only custom levels": [
      { customLevels: { low: 1, high: 30 }, useOnlyCustomLevels: true, level: "low" },
      (log) => (everyLevel(log), typeof log.info),
    ],
    "a child's custom level": [{}, (log) => log.child({}, { customLevels: { notice: 35 } }).notice({ a: 1 }, "m")],
    bindings: [
      { name: "api", msgPrefix: "[a] " },
      (log) => {
        const child = log
          .child({ a: 1, level: "x", gone: undefined })
          .child({ a: 2, b: { c: 1 } }, { msgPrefix: "[b] " });
        child.setBindings({ late: true });
        child.info({ b: 3 }, "%s!", "m");
        child.info({ only: "fields" });
        log.info("parent");
        return [child.bindings(), log.bindings(), child.msgPrefix];
      },
    ],
    serializers: [
      { serializers: { user: ({ id }) => ({ id }), gone: () => undefined, zero: (n) => n + 1 } },
      (log) => {
        const user = { id: 1, password: "x" };
        log.child({ user }).info({ gone: 1, zero: 0, inner: { user } }, "m");
        log.child({}, { serializers: { err: ({ message }) => ({ message }) } }).error({ err: error, user });
        log.child({}, { serializers: { err: pino.stdSerializers.err } }).error(error);
        const trimmed = pino.stdSerializers.wrapErrorSerializer((each) => (delete each.config, each));
        log.child({}, { serializers: { err: trimmed } }).error(error);
      },
    ],
    redaction: [
      {
        redact: [
          "card",
          "*.token",
          'headers["x-key"]',
          "list[*].pin",
          "pair[0]",
          "err.config.card",
          "a.*.c",
          "no.such",
        ],
      },
      (log) => {
        const fields = {
          card: { n: 1 },
          Card: 1,
          user: { token: "t", deep: { token: "t" } },
          headers: { "x-key": "k", ok: 1 },
          list: [{ pin: 1 }, {}],
          pair: [1, 2],
          a: { b: { c: 1, d: 1 } },
        };
        log.child({ card: "bound" }).info(fields, "paid %j", { card: "4", user: { token: "t" } });
        log.error(error);
        log.child({}, { redact: ["other"] }).info({ card: 1, other: 1 });
        return fields;
      },
    ],
    "a censor": [
      { redact: { paths: ["a", "b.c", "msg"], censor: (value, path) => `${path.join("/")}=${String(value).length}` } },
      (log) => log.info({ a: "xy", b: { c: "xyz" } }, "m"),
    ],
    "paths into instances and aggregate errors": [
      { redact: ["user.values.pin", "err.aggregateErrors[*].pin"], transport: undefined },
      (log) => {
        class Model {
          values = { id: 1, pin: 2 };
          toJSON() {
            return this.values;
          }
        }
        log.error({ user: new Model(), err: new AggregateError([Object.assign(new Error(), { pin: 1 })]) }, "m");
      },
      ["stack"],
    ],
    removal: [{ redact: { paths: ["a", "b.c"], remove: true } }, (log) => log.info({ a: 1, b: { c: 1, d: 1 } }, "m")],
    "mixin, formatters and hooks": [
      {
        mixin: (_, level) => ({ mixed: level, a: 0 }),
        formatters: { log: (fields) => ({ ...fields, formatted: true }) },
        hooks: {
          logMethod(args, method) {
            method.apply(this, args.toReversed());
          },
        },
      },
      (log) => log.child({ bound: 1 }).warn("m", { a: 1 }),
    ],
    nestedKey: [
      { nestedKey: "payload" },
      (log) => (log.child({ a: 1 }).info({ level: "mine" }, "m"), log.info("bare")),
    ],
  };
  for (const [name, [options, script, varying]] of Object.entries(scripts))
    it(`does the same with ${name}`, () => expectTheSame(options, script, varying));

  it("gives pino-http the same lines", () =>
    expectTheSame(
      { redact: ["req.headers.cookie"] },
      async (logger, count) => {
        const middleware = pinoHttp({
          logger,
          customProps: () => ({ tenant: "a" }),
          customLogLevel: (_, { statusCode }) => (statusCode >= 500 ? "error" : "info"),
        });
        const server = http.createServer((request, response) => {
          middleware(request, response);
          request.log.info("inside");
          if (request.url === "/fail") response.err = error;
          response.writeHead(response.err ? 500 : 200).end();
        });
        const { port } = await listen(server);
        for (const path of ["/ok?a=1", "/fail"])
          await once(http.get({ host: "127.0.0.1", port, path, headers: { cookie: "c" } }), "response");
        await until(() => count() === 4);
      },
      ["host", "remotePort", "responseTime"],
    ));

  it("gives Fastify the same lines, by its own serializers", () =>
    expectTheSame(
      { serializers: { req: ({ method }) => ({ method }) } },
      async (loggerInstance) => {
        const app = Fastify({ loggerInstance });
        app.get(
          "/ok",
          { logSerializers: { user: ({ id }) => id } },
          async (request) => (request.log.info({ user: { id: 1, pin: 2 } }), ""),
        );
        app.get("/fail", { logLevel: "warn" }, () => Promise.reject(error));
        app.get("/health", { logLevel: "silent" }, async () => "");
        for (const url of ["/ok?token=1", "/fail", "/health", "/none"]) await app.inject(url);
      },
      ["responseTime"],
    ));

  const differences = [
    [[42], { msg: 42 }, { msg: "42" }],
    [[{ err: { message: "m" } }], { err: { type: "Object", message: "m", stack: "" } }, { err: { message: "m" } }],
    [["%s", { a: 1 }], { msg: "[object Object]" }, { msg: '{"a":1}' }],
    [[{ n: NaN, big: 1n }], { n: null, big: 1 }, { n: "NaN", big: "1" }],
    [[{ level: "mine" }, "m"], { level: "mine" }, { level: 30, _level: "mine" }],
    [[{ other: new RangeError("x") }], { other: {} }, { other: { name: "RangeError" } }],
  ];
  for (const [args, theirLine, ourLine] of differences) {
    it(`differs as the manual says, with ${Object.keys(ourLine).join(" and ")}`, async () => {
      const [theirs, ours] = await onBoth({}, (log) => log.info(...args));
      expect(theirs.lines[0]).to.deep.include(theirLine);
      expect(ours.lines[0]).to.containSubset(ourLine);
    });
  }
});
