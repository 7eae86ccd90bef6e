// A small HTTP service that sends itself requests, logs them in colour and rolls its warnings into files.
import { once } from "node:events";
import { mkdtempSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { levelAtLeast, log, log$, text, toConsole, toRollingFile } from "rxlog";

const folder = mkdtempSync(join(tmpdir(), "rxlog-example-"));

log$
  .pipe(
    toConsole({ format: text({ time: "%T.%L" }) }),
    levelAtLeast("warn"),
    toRollingFile(join(folder, "app.log"), { maxSize: 512, maxFiles: 5 }),
  )
  .subscribe();

const stock = new Map([
  ["tea", 12],
  ["cocoa", 0],
]);

function placeOrder(body: string): number {
  let order: { item: string };
  try {
    order = JSON.parse(body);
  } catch (cause) {
    throw new Error("the order cannot be read", { cause });
  }
  const left = stock.get(order.item);
  log.child("stock").debug("looked up {}", order.item, { left });
  return left === undefined ? 404 : left === 0 ? 409 : 201;
}

let requests = 0;
const server = createServer(async (request, response) => {
  const http = log.child("http", { request: ++requests });
  try {
    const status = placeOrder(Buffer.concat(await request.toArray()).toString());
    response.writeHead(status).end();
    http[status < 400 ? "info" : "warn"]("{} {}", request.method, request.url, { status });
  } catch (error) {
    response.writeHead(400).end();
    http.error("{} {}", request.method, request.url, { status: 400 }, error);
  }
});

Error.stackTraceLimit = 2;
await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = server.address() as AddressInfo;
log.info("listening", { port });

for (const body of ['{"item":"tea"}', '{"item":"cocoa"}', '{"item":', '{"item":"coffee"}', '{"item":"cocoa"}']) {
  await fetch(`http://127.0.0.1:${port}/orders`, { method: "POST", body });
}

server.close();
await log.close();
console.log(`\nWarnings and errors are in ${folder}:\n  ${readdirSync(folder).join("\n  ")}`);
