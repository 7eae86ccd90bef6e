import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { installedProject, lend, runAsUser } from "../support/installed.js";

const prelude = `
  import { once } from "node:events";
  import http from "node:http";
  import * as rxlog from "rxlog";
  import * as context from "rxlog/context";
  import * as servers from "rxlog/servers";
  import * as sources from "rxlog/sources";
  Object.assign(globalThis, rxlog, context, servers, sources);
  const events = [];
  log$.subscribe((event) => events.push(event));
  const print = (value = events) => process.stdout.write(JSON.stringify(value));
  const serve = async (handler) => {
    const server = http.createServer(handler).unref();
    await once(server.listen(0, "127.0.0.1"), "listening");
    return "http://127.0.0.1:" + server.address().port;
  };
  const logged = async (count) => { while (events.length < count) await new Promise(setImmediate); };`;

const run = (code) => runAsUser(prelude + code);

describe("from the packed tarball", () => {
  before(() =>
    lend("koa", "express", "fastify", "@nestjs", "@opentelemetry", "reflect-metadata", "pino", "serverless-http"),
  );

  describe("withContext", () => {
    it("nests, and lies under a logger's own fields", async () => {
      const events = await run(`
        await withContext({ a: 1, b: 1, c: 1 }, () => withContext({ b: 2, c: 2 }, async () => { await null; log.with({ c: 3 }).info("in"); }));
        log.info("out"); print();`);
      expect(events.map(({ fields }) => fields)).to.deep.equal([{ a: 1, b: 2, c: 3 }, {}]);
    });

    it("never leaks between 1,000 concurrent requests, through a request's own events too", async () => {
      const events = await run(`
        const middleware = logRequests();
        const url = await serve((request, response) => middleware(request, response, () => {
          request.resume().on("end", () => setTimeout(() => { log.info(request.url.slice(1)); response.end(); }, request.url.at(-1)));
        }));
        const agent = new http.Agent({ keepAlive: true, maxSockets: 250 });
        for (let n = 0; n < 1000; n++) http.request(url + "/" + n, { agent, method: "POST", headers: { "x-request-id": n } }, (response) => response.resume()).end("x");
        await logged(2000); agent.destroy(); print();`);
      expect(
        events.filter(({ message, fields }) => (fields.path?.slice(1) ?? message) === fields.requestId),
      ).to.have.length(2000);
    });

    it("has a hook for the active OpenTelemetry span", async () => {
      const [span, inside, outside] = await run(`
        import * as api from "@opentelemetry/api";
        import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
        import { BasicTracerProvider } from "@opentelemetry/sdk-trace-base";
        api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
        log.setOptions({ context: traceContext(api.trace) });
        const span = await new BasicTracerProvider().getTracer("test").startActiveSpan("work", async (active) => (await null, log.info("in"), active.spanContext()));
        log.info("out"); print([span, ...events]);`);
      expect([inside.fields, outside.fields]).to.deep.equal([
        { trace_id: span.traceId, span_id: span.spanId, trace_flags: "01" },
        {},
      ]);
    });
  });

  it("logRequests logs Express's requests by status, distrusts an id, and notes an abort", async () => {
    const [echoed, ...events] = await run(`
      import express from "express";
      const abort = new AbortController();
      const router = express.Router().get("/hang", () => abort.abort()).get("/:status", (request, response) => response.sendStatus(+request.params.status));
      const url = await serve(express().use("/api", logRequests(), router));
      const { headers } = await fetch(url + "/api/200?token=secret", { headers: { "x-request-id": '"><script>' } });
      for (const path of ["404", "503", "hang"]) await fetch(url + "/api/" + path, abort).catch(() => {});
      await logged(4); print([headers.get("x-request-id"), ...events]);`);
    expect(
      events.map(({ level, fields }) => [level, fields.method, fields.path, fields.status ?? fields.aborted].join(" ")),
    ).to.deep.equal([
      "info GET /api/200 200",
      "warn GET /api/404 404",
      "error GET /api/503 503",
      "warn GET /api/hang true",
    ]);
    expect(events[0].fields.requestId)
      .to.match(/^[\da-f-]{36}$/)
      .and.equal(echoed);
    expect(events[0].fields.ms).to.be.above(0);
  });

  it("logRequests gives a 500 its error, whoever answers it, with the context and request.log", async () => {
    const events = await run(`
      import express from "express";
      const fail = async (request) => { await null; addContext({ user: 7 }); request.log.info("in"); throw new Error(request.originalUrl); };
      const answer = (error, request, response, next) => response.sendStatus(500);
      const app = express().set("env", "test").use(logRequests()).get("/default", fail).use("/nested", express.Router().use(fail, answer)).get("/route", fail, answer).use("/own", logRequests(), fail, answer);
      const url = await serve(app);
      for (const path of ["/default", "/nested", "/route", "/own"]) await fetch(url + path);
      await logged(8); print();`);
    expect(events.map(({ error, fields }) => [error?.message, fields.user, typeof fields.requestId])).to.deep.equal(
      ["/default", "/nested", "/route", "/own"].flatMap((path) => [
        [undefined, 7, "string"],
        [path, 7, "string"],
      ]),
    );
  });

  it("logRequests keeps the context for what follows an abort", async () => {
    const events = await run(`
      const [middleware, abort] = [logRequests(), new AbortController()];
      const url = await serve((request, response) => middleware(request, response, () => (response.on("close", () => log.info("gone")), abort.abort())));
      await fetch(url, { signal: abort.signal, headers: { "x-request-id": "a" } }).catch(() => {});
      await logged(2); print();`);
    expect(events.map(({ message, fields }) => [message, fields.requestId])).to.deep.equal([
      ["request aborted", "a"],
      ["gone", "a"],
    ]);
  });

  it("logRequests serves Koa, by the manual's recipe", async () => {
    const events = await run(`
      import Koa from "koa";
      const app = new Koa(), middleware = logRequests();
      app.use((context, next) => new Promise((resolve) => middleware(context.req, context.res, () => resolve(next()))));
      app.on("error", (error, context) => (context.res.err = error));
      app.use(async () => { await null; addContext({ user: 7 }); throw new Error("lost"); });
      await fetch(await serve(app.callback()));
      await logged(1); print();`);
    expect(events).to.containSubset([{ level: "error", error: { message: "lost" }, fields: { user: 7, status: 500 } }]);
  });

  it("forFastify gives each request a context, also behind a body and on one connection, and a wide closing line", async () => {
    const events = await run(`
      import Fastify from "fastify";
      const app = Fastify({ loggerInstance: forFastify() });
      app.post("/:n", async ({ params, body }) => {
        await new Promise((resolve) => setTimeout(resolve, 2));
        addContext({ ["n" + params.n]: body.length }); log.info("in");
        if (params.n % 2) throw new Error("lost " + params.n);
        return "";
      });
      const url = await app.listen({ host: "127.0.0.1", port: 0 });
      const agent = new http.Agent({ keepAlive: true, maxSockets: 2 });
      await Promise.all([0, 1, 2, 3, 4, 5].map((n) => once(http.request(url + "/" + n, { agent, method: "POST", headers: { "content-type": "text/plain" } }, (response) => response.resume()).end("x".repeat(300000)), "close")));
      agent.destroy(); await app.close(); log.info("after"); print();`);
    const added = ({ fields }) =>
      Object.keys(fields)
        .filter((key) => /^n\d/.test(key))
        .join();
    const closing = events.filter(({ message }) => message === "request completed");
    expect(closing.map((event) => `${added(event)} ${event.error?.message}`).sort()).to.deep.equal(
      [0, 1, 2, 3, 4, 5].map((n) => `n${n} ${n % 2 ? `lost ${n}` : undefined}`),
    );
    const inner = events.filter(({ message }) => message === "in");
    expect([new Set(inner.map(({ fields }) => fields.reqId)).size, events.at(-1).fields]).to.deep.equal([6, {}]);
  });

  it("forFastify is taken as Fastify's own, with its route levels and errors", async () => {
    const events = await run(`
      import Fastify from "fastify";
      const app = Fastify({ loggerInstance: forFastify() });
      app.get("/fail", async (request) => { request.log.info({ a: 1 }, "{a} took %dms", 5); throw new Error("lost"); });
      app.get("/quiet", { logLevel: "warn" }, async () => "");
      await app.inject("/fail"); await app.inject("/quiet"); print();`);
    expect(events.map(({ message }) => message)).to.deep.equal([
      "incoming request",
      "{a} took 5ms",
      "lost",
      "request completed",
    ]);
    expect(events[0].fields).to.containSubset({ reqId: "req-1", req: { method: "GET", url: "/fail" } });
    expect(events[2]).to.containSubset({
      level: "error",
      error: { message: "lost" },
      fields: { res: { statusCode: 500 } },
    });
  });

  it("forFastify's context never reaches the caller of inject, and an async onResponse hook still adds to the line", async () => {
    const events = await run(`
      import Fastify from "fastify";
      const app = Fastify({ loggerInstance: forFastify() });
      app.addHook("onRequest", async (request, reply) => { request.log = reply.log = request.log.child({ tenant: 1 }); });
      app.addHook("onResponse", async () => { await new Promise(setImmediate); addContext({ late: 1 }); });
      app.get("/me", async (request) => { addContext({ user: 7 }); request.log.info({ responseTime: 3, res: { statusCode: 502 } }, "upstream"); return ""; });
      const answered = app.inject("/me");
      log.info("meanwhile"); await answered; await logged(4); log.info("after"); print();`);
    const fieldsOf = (text) => events.filter(({ message }) => message === text).map(({ fields }) => fields);
    expect([...fieldsOf("meanwhile"), ...fieldsOf("after")]).to.deep.equal([{}, {}]);
    expect(fieldsOf("upstream")).to.have.length(1);
    expect(fieldsOf("request completed")).to.containSubset([
      { user: 7, tenant: 1, late: 1, route: "/me", res: { statusCode: 200 } },
    ]);
  });

  it("forFastify writes no line where Fastify's are off, and a 500 on a route at level warn", async () => {
    const events = await run(`
      import Fastify, { LogController } from "fastify";
      const sampled = [];
      log$.pipe(tailSample()).subscribe((event) => sampled.push(event));
      const logController = new LogController({ disableRequestLogging: ({ url }) => url === "/off" });
      const app = Fastify({ loggerInstance: forFastify(), logController });
      app.get("/off", async () => { log.warn("odd"); return ""; });
      app.get("/quiet", { logLevel: "warn" }, async (request, reply) => reply.code(503).send());
      await app.inject("/off"); await app.inject("/quiet"); print(sampled);`);
    expect(events.map(({ level, message }) => `${level} ${message}`)).to.deep.equal([
      "warn odd",
      "error request completed",
    ]);
  });

  it("logRequests has one line under serverless-http, whose response never closes", async () => {
    const events = await run(`
      import express from "express";
      import serverless from "serverless-http";
      const handler = serverless(express().use(logRequests()).get("/orders/:id", (request, response) => response.json({})));
      await handler({ httpMethod: "GET", path: "/orders/7", headers: {}, requestContext: { identity: {} } }, {}); print();`);
    expect(events).to.have.length(1);
    expect(events[0]).to.containSubset({ message: "request completed", fields: { status: 200, route: "/orders/:id" } });
  });

  it("a sink's requests make no trace under OpenTelemetry's HTTP instrumentations", async () => {
    const spans = await run(`
      import { createRequire } from "node:module";
      import * as api from "@opentelemetry/api";
      import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
      import { HttpInstrumentation } from "@opentelemetry/instrumentation-http";
      import { UndiciInstrumentation } from "@opentelemetry/instrumentation-undici";
      import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
      const exporter = new InMemorySpanExporter();
      api.context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
      api.trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
      new HttpInstrumentation({ disableIncomingRequestInstrumentation: true });
      new UndiciInstrumentation();
      const patched = createRequire(import.meta.url)("http");
      let received = 0;
      const url = await serve((request, response) => { received++; request.resume(); response.end(); });
      const own = toSink(() => ({ write: () => once(patched.get(url + "/own", (response) => response.resume()), "close") }));
      log$.pipe(toHttp(url + "/http"), toOtlp({ url: url + "/otlp" }), own).subscribe();
      log.info("m"); await flush();
      await (await fetch(url + "/app")).text();
      await once(patched.get(url + "/app", (response) => response.resume()), "close");
      print([received, ...exporter.getFinishedSpans().map(({ attributes }) => new URL(attributes["url.full"] ?? attributes["http.url"]).pathname)]);`);
    expect(spans).to.deep.equal([5, "/app", "/app"]);
  });

  it("forNest takes Nest's own lines, contexts and stacks", async () => {
    const events = await run(`
      import "reflect-metadata";
      import { Logger, Module } from "@nestjs/common";
      import { NestFactory } from "@nestjs/core";
      class App {}
      Module({})(App);
      await NestFactory.createApplicationContext(App, { logger: forNest() });
      new Logger("Orders").error("failed {}", new TypeError("lost").stack);
      new Logger("Orders").verbose({ id: 7 });
      print();`);
    expect(events[0]).to.include({ logger: "NestFactory", level: "info" });
    expect(events.at(-2)).to.containSubset({
      logger: "Orders",
      message: "failed {}",
      error: { name: "TypeError", message: "lost" },
    });
    expect(events.at(-1)).to.deep.include({ level: "trace", fields: { id: 7 } });
  });

  it("captureConsole follows the console's rules, makes no loop, and can be undone", async () => {
    const events = await run(`
      const shown = [];
      const real = (console.log = (text) => shown.push(text));
      log$.subscribe(({ message }) => console.log(message));
      const capture = captureConsole();
      console.log(1, "{} and", () => process.exit(9), { a: 1 });
      console.warn("%dms for %s", 5, "it", new Error("lost"));
      capture.unsubscribe();
      print([console.log === real, shown, ...events]);`);
    expect(events.slice(0, 2)).to.deep.equal([true, ["1 {} and [Function ]", "5ms for it"]]);
    expect(events.slice(2)).to.containSubset([
      { level: "info", fields: { a: 1 } },
      { level: "warn", error: { message: "lost" } },
    ]);
  });

  it("logWritable takes pino's lines into the pipeline, under the logger's levels", async () => {
    const events = await run(`
      import pino from "pino";
      const stream = logWritable(log.child("old"));
      log.child("old").setLevel("warn");
      const legacy = pino({ name: "api", base: null, timestamp: () => ',"time":5' }, stream).child({ name: "api" });
      legacy.info("quiet"); legacy.error({ a: 1 }, "loud"); print();`);
    expect(events).to.deep.equal([{ time: 5, level: "error", logger: "old.api", message: "loud", fields: { a: 1 } }]);
  });

  it("a library's own copy logs into the application's log$, through its gate, context and flush", async () => {
    const modules = join(installedProject(), "node_modules");
    fs.cpSync(join(modules, "rxlog"), join(modules, "library/node_modules/rxlog"), { recursive: true });
    fs.writeFileSync(join(modules, "library/index.mjs"), 'export * from "rxlog";');
    const result = await run(`
      import * as other from "library/index.mjs";
      const own = createLogger(), buffer = new LogBuffer();
      own.events$.pipe(other.levelAtLeast("warn"), other.batch({ size: 9 }), toBuffer(buffer)).subscribe();
      own.warn("held"); await flush();
      withContext({ a: 1 }, () => other.log.child("library").info("hello"));
      print([other.json === json, own.isEnabled("info"), buffer.events.length, events[0].logger, events[0].fields]);`);
    expect(result).to.deep.equal([false, false, 1, "library", { a: 1 }]);
  });
});
