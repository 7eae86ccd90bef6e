// A hybrid Nest application with a microservice, a gateway, a cron job, and a filter that catches everything.
// It calls each of them, and prints the events.
import "reflect-metadata";
import { once } from "node:events";
import {
  Catch,
  Controller,
  ForbiddenException,
  Get,
  Injectable,
  Module,
  UseFilters,
  UseGuards,
  BadRequestException,
} from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { ClientProxyFactory, EventPattern, MessagePattern, RpcException, Transport } from "@nestjs/microservices";
import { WsAdapter } from "@nestjs/platform-ws";
import { SubscribeMessage, WebSocketGateway } from "@nestjs/websockets";
import { CronJob } from "cron";
import { lastValueFrom } from "rxjs";
import { log, log$ } from "rxlog";
import { addContext, withContext } from "rxlog/context";
import { LoggingModule } from "rxlog/nest";
import WebSocket from "ws";

const events = [];
log$.subscribe((event) => events.push(event));

function decorate(type, name, ...decorators) {
  for (const decorator of decorators)
    decorator(type.prototype, name, Object.getOwnPropertyDescriptor(type.prototype, name));
}

const refusing = (error) => UseGuards({ canActivate: () => Promise.reject(error) });

class CatchAll {
  catch(error, host) {
    host
      .switchToHttp()
      .getResponse()
      .sendStatus(error.status ?? 500);
  }
}
Catch()(CatchAll);

class Handlers {
  async sum(numbers) {
    await null;
    addContext({ count: numbers.length });
    log.info("adding");
    return 3;
  }
  paid() {}
  refused() {
    throw new RpcException("out of stock");
  }
  broken() {
    throw new TypeError("rate is undefined");
  }
  guarded() {}
}

class Orders extends Handlers {
  forbidden() {}
  unguardable() {}
  invalid() {
    throw new BadRequestException(["name is missing", "age must be a number"]);
  }
}
decorate(Handlers, "sum", MessagePattern({ cmd: "sum" }));
decorate(Handlers, "paid", EventPattern("paid"));
decorate(Handlers, "refused", MessagePattern("refused"));
decorate(Handlers, "broken", MessagePattern("broken"));
decorate(Handlers, "guarded", MessagePattern("guarded"), refusing(new RpcException("not yours")));
decorate(Orders, "forbidden", Get("forbidden"), refusing(new ForbiddenException("not an admin")));
decorate(
  Orders,
  "unguardable",
  Get("unguardable"),
  refusing(new Error("no session store")),
  UseFilters(new CatchAll()),
);
decorate(Orders, "invalid", Get("invalid"));
Controller()(Orders);

class Chat {
  say() {
    log.info("saying");
    return { event: "said", data: 1 };
  }
  crash() {
    throw new Error("no such room");
  }
}
decorate(Chat, "say", SubscribeMessage("say"));
decorate(Chat, "crash", SubscribeMessage("crash"));
WebSocketGateway()(Chat);
Injectable()(Chat);

class App {
  configure(consumer) {
    consumer.apply(() => Promise.reject(new Error("the middleware failed"))).forRoutes("middleware");
  }
}
Module({ imports: [LoggingModule.forRoot({ operators: [] })], controllers: [Orders], providers: [Chat] })(App);

const transport = { transport: Transport.TCP, options: { host: "127.0.0.1", port: Number(process.argv[2]) } };
const app = await NestFactory.create(App);
app.useWebSocketAdapter(new WsAdapter(app));
app.connectMicroservice(transport, { inheritAppConfig: process.argv[3] === "inherit" });
await app.startAllMicroservices();
app.useGlobalFilters(new CatchAll());
await app.listen(0, "127.0.0.1");
events.length = 0;

async function afterLines(count, task) {
  const wanted = events.length + count;
  await task();
  while (events.length < wanted) await new Promise(setImmediate);
}

const client = ClientProxyFactory.create(transport);
const call = (pattern) => lastValueFrom(client.send(pattern, [1, 2])).catch(() => {});
await afterLines(2, () => call({ cmd: "sum" }));
await afterLines(1, () => client.emit("paid", 1));
for (const pattern of ["refused", "broken", "guarded"]) await afterLines(1, () => call(pattern));

const url = await app.getUrl();
const socket = new WebSocket(url.replace("http", "ws"));
await once(socket, "open");
await afterLines(2, () => socket.send('{"event":"say"}'));
await afterLines(1, () => socket.send('{"event":"crash"}'));

for (const path of ["forbidden", "unguardable", "invalid", "middleware"])
  await afterLines(1, () => fetch(`${url}/${path}`));

// A job that is scheduled during a request would otherwise have that request's fields.
await withContext({ requestId: "earlier" }, () =>
  afterLines(1, () => {
    const job = new CronJob("* * * * * *", () => {
      job.stop();
      withContext({ job: "cleanup" }, () => log.info("cleaning"), { fresh: true });
    });
    job.start();
  }),
);

process.stdout.write(JSON.stringify(events), () => process.exit());
