// A small HTTP service that sends itself requests, logs them in colour and rolls its warnings into files.
import { once } from "node:events";
import { mkdtempSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { levelAtLeast, log, log$, text, toConsole, toRollingFile } from "rxlog";
import { logRequests } from "rxlog/servers";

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

const logged = logRequests({ logger: log.child("http") });
const server = createServer((request, response) =>
  logged(request, response, async () => {
    try {
      response.writeHead(placeOrder(Buffer.concat(await request.toArray()).toString())).end();
    } catch (error) {
      log.error("order failed", error);
      response.writeHead(400).end();
    }
  }),
);

Error.stackTraceLimit = 2;
await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = server.address() as AddressInfo;
log.info("listening", { port });

const bodies = ['{"item":"tea"}', '{"item":"cocoa"}', '{"item":', '{"item":"coffee"}'];
for (const [index, body] of bodies.entries()) {
  await fetch(`http://127.0.0.1:${port}/orders`, {
    method: "POST",
    body,
    headers: { "x-request-id": `r${index + 1}` },
  });
}

server.close();
await log.close();
console.log(`\nWarnings and errors are in ${folder}:\n  ${readdirSync(folder).join("\n  ")}`);
