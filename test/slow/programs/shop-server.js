// The same routes on each framework, written in that framework's own way. The first argument names the framework.
// It prints its port, then every line as JSON, and again with `sampled: true` each line that passes tailSample().
import { once } from "node:events";
import http from "node:http";
import { pipeline, Readable } from "node:stream";
import { setTimeout as pause } from "node:timers/promises";
import { addFields, json, log, log$, tailSample, toConsole } from "rxlog";
import { addContext } from "rxlog/context";
import { forFastify, logRequests } from "rxlog/servers";

log$
  .pipe(toConsole({ format: json() }), tailSample(), addFields({ sampled: true }), toConsole({ format: json() }))
  .subscribe();

const EVENT_STREAM = { "content-type": "text/event-stream" };
const HUGE = Buffer.alloc(64 * 2 ** 20);

/** Sends a first part, and then fails or stays silent. */
function download(error) {
  const stream = new Readable({ read() {} });
  stream.push("the first part");
  if (error) setTimeout(() => stream.destroy(error), 50);
  return stream;
}

/** Each handler gets the raw response, and what its framework offers: `send` for a body, and `raw` to take over. */
const ROUTES = {
  "/orders/:id": ({ send }) => {
    addContext({ user: 7 });
    log.debug("looking up");
    return send("ok");
  },
  "/refused": () => {
    throw refusal("quantity must be above zero");
  },
  "/thrown": () => {
    throw new TypeError("rate is undefined");
  },
  "/silent": async ({ response, send }) => {
    log.debug("waiting");
    await once(response, "close");
    return send("too late");
  },
  "/throws-after-leaving": async ({ response }) => {
    log.debug("waiting");
    await once(response, "close");
    await pause(20);
    throw Object.assign(new Error("the database went away"), { code: "ECONNRESET" });
  },
  "/endless": ({ send }) => send(download()),
  "/huge": ({ send }) => send(HUGE),
  "/broken": ({ send }) => send(download(Object.assign(new Error("the disk failed"), { code: "ECONNRESET" }))),
  "/throws-halfway": async ({ raw }) => {
    raw().writeHead(200).write("the first part");
    await pause(20);
    throw new Error("row 2 is corrupt");
  },
  "/destroyed": ({ raw }) => void raw().destroy(),
  "/events": ({ raw }) => void raw().writeHead(200, EVENT_STREAM).write("data: 1\n\n"),
  "/throws-at-end": async ({ raw }) => {
    raw().writeHead(200).end("ok");
    throw new Error("the audit failed");
  },
  "/throws-after-end": async ({ raw, response }) => {
    raw().writeHead(200).end("ok");
    await once(response, "close");
    throw new Error("the audit failed");
  },
};

/** This one is served at /shops/:shop/items/:id, by a router that is mounted at the first half. */
function item({ send, url }) {
  if (url.includes("throw")) throw new Error("no such item");
  return send("ok");
}

let refusal = (message) => Object.assign(new Error(message), { status: 422, statusCode: 422, body: "a password" });

function toolsOf(request, response) {
  const send = (body) => void (body.pipe ? pipeline(body, response, () => {}) : response.end(body));
  return { response, send, raw: () => response, url: request.url };
}

async function express(name) {
  const { default: create } = await import(name);
  // Express 4 does not look at a handler's promise.
  const handlerOf = (route) => (request, response, next) =>
    name === "express4"
      ? (async () => route(toolsOf(request, response)))().catch(next)
      : route(toolsOf(request, response));
  const app = create().set("env", "test").use(logRequests());
  for (const [path, route] of Object.entries(ROUTES)) app.get(path, handlerOf(route));
  app.use("/shops/:shop", create.Router().get("/items/:id", handlerOf(item)));
  return http.createServer(app);
}

function plain() {
  const logged = logRequests();
  return http.createServer((request, response) =>
    logged(request, response, async () => {
      try {
        await routeOf(request.url)(toolsOf(request, response));
      } catch (error) {
        response.err = error;
        if (!response.headersSent) response.writeHead(error.status ?? 500).end();
        else if (!response.writableEnded) response.destroy();
      }
    }),
  );
}

function routeOf(url) {
  const path = url.split("?")[0];
  return ROUTES[path] ?? (path.startsWith("/orders") ? ROUTES["/orders/:id"] : item);
}

async function koa() {
  const { default: Koa } = await import("koa");
  const app = new Koa();
  const logged = logRequests();
  app.use((context, next) => new Promise((resolve) => logged(context.req, context.res, () => resolve(next()))));
  app.on("error", (error, context) => (context.res.err = error));
  app.use((context) =>
    routeOf(context.url)({
      response: context.res,
      url: context.url,
      send: (body) => (context.body = body),
      raw() {
        context.respond = false;
        return context.res;
      },
    }),
  );
  return http.createServer(app.callback());
}

function fastifyToolsOf(request, reply) {
  return { response: reply.raw, url: request.url, send: (body) => body, raw: () => reply.hijack().raw };
}

async function fastify(hasOwnHandler) {
  const { default: Fastify, LogController } = await import("fastify");
  const app = Fastify({
    loggerInstance: forFastify(),
    requestIdHeader: "x-request-id",
    logController: new LogController({ requestIdLogLabel: "requestId" }),
  });
  if (hasOwnHandler) app.setErrorHandler((error, request, reply) => reply.code(error.statusCode ?? 500).send("sorry"));
  const handlerOf = (route) => async (request, reply) => route(fastifyToolsOf(request, reply));
  for (const [path, route] of Object.entries(ROUTES)) app.get(path, handlerOf(route));
  app.register(async (shop) => shop.get("/items/:id", handlerOf(item)), { prefix: "/shops/:shop" });
  await app.ready();
  return app.server;
}

async function nest(isOnFastify) {
  await import("reflect-metadata");
  const { Controller, Get, HttpException, Module, Req, Res, StreamableFile } = await import("@nestjs/common");
  const { NestFactory } = await import("@nestjs/core");
  const { LoggingModule } = await import("rxlog/nest");
  refusal = (message) => new HttpException(message, 422);

  function controllerOf(prefix, path, route) {
    // A handler that takes over the response answers by itself, and the others return their body.
    const passthrough = !/\braw\b/.test(route.toString());
    class Handlers {
      handle(request, response) {
        const send = (body) => (typeof body === "string" ? body : new StreamableFile(body));
        const raw = () => (isOnFastify ? response.hijack().raw : response);
        return route({ response: response.raw ?? response, url: request.url, send, raw });
      }
    }
    Req()(Handlers.prototype, "handle", 0);
    Res({ passthrough })(Handlers.prototype, "handle", 1);
    Get(path)(Handlers.prototype, "handle", Object.getOwnPropertyDescriptor(Handlers.prototype, "handle"));
    Controller(prefix)(Handlers);
    return Handlers;
  }
  const controllers = Object.entries(ROUTES).map(([path, route]) => controllerOf("", path, route));
  class App {}
  Module({
    imports: [LoggingModule.forRoot({ operators: [] })],
    controllers: [...controllers, controllerOf("shops/:shop", "items/:id", item)],
  })(App);
  const adapter = isOnFastify ? [new (await import("@nestjs/platform-fastify")).FastifyAdapter()] : [];
  const app = await NestFactory.create(App, ...adapter);
  app.enableCors();
  await app.init();
  if (isOnFastify) await app.getHttpAdapter().getInstance().ready();
  return app.getHttpServer();
}

const SERVERS = {
  "node:http": plain,
  "Express 4": () => express("express4"),
  "Express 5": () => express("express"),
  Koa: koa,
  Fastify: () => fastify(false),
  "Fastify with an error handler": () => fastify(true),
  "Nest on Express": () => nest(false),
  "Nest on Fastify": () => nest(true),
};
const server = await SERVERS[process.argv[2]]();
await once(server.listen(0, "127.0.0.1"), "listening");
log.info("listening", { port: server.address().port });
