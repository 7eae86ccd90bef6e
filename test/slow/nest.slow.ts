import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { app, jsonLinesOf, whenListening } from "../support/apps.js";
import { range, start } from "../support/index.js";
import { lend, userFile } from "../support/installed.js";
import { freePort, httpReceiver } from "../support/servers.js";

describe("a Nest 11 app", () => {
  it("passes its own tests under default Jest", async function () {
    expect(await (await app(this, "nest")).run(["jest"])).to.match(/Tests: +3 passed/);
  });

  for (const platform of ["Express", "Fastify"]) {
    it(`has Nest's lines, a wide line for each request and a drain at SIGTERM, on ${platform}`, async function () {
      const { run, launch } = await app(this, "nest");
      await run(["tsc", "-p", "tsconfig.build.json"]);
      const [receiver, port] = [await httpReceiver(), await freePort()];
      const server = launch(["node", "dist/main.js"], {
        PORT: port,
        LOG_URL: receiver.url,
        FASTIFY: platform === "Fastify" ? "1" : "",
      });
      const url = await whenListening(port, server);
      const get = (path, id) => fetch(url + path, { headers: { "x-request-id": id } });
      await Promise.all(range(20).map((n) => get(`/api/orders/${n}`, `id-${n}`)));
      await get("/api/orders/x", "broken");
      await get("/elsewhere", "stray");
      await fetch(`${url}/api/orders`, {
        method: "POST",
        body: "{",
        headers: { "content-type": "application/json", "x-request-id": "garbled" },
      });
      server.child.kill("SIGTERM");
      const { signal, stdout, stderr } = await server.done;

      const lines = jsonLinesOf(receiver.lines().join("\n"));
      const of = (id) => lines.filter(({ requestId }) => requestId === id);
      expect([signal, lines[0].logger, stdout.includes("[Nest]"), stderr]).to.deep.equal([
        "SIGTERM",
        "NestFactory",
        false,
        "",
      ]);
      for (const n of range(20))
        expect(of(`id-${n}`).map(({ logger, msg, orderId }) => [logger, msg, orderId])).to.deep.equal([
          ["OrdersController", "looked up", `${n}`],
          [undefined, "request completed", `${n}`],
        ]);
      expect(of("broken").at(-1)).to.containSubset({
        level: "error",
        status: 500,
        orderId: "x",
        err: { name: "SyntaxError" },
      });
      expect([of("stray").at(-1).status, of("garbled").at(-1).status]).to.deep.equal([404, 400]);
    });
  }
});

describe("a hybrid Nest application", () => {
  for (const mode of ["apart", "inherit"]) {
    it(`has a context and one line for each message, and a reason behind any filter, with its config ${mode}`, async () => {
      lend("@nestjs", "reflect-metadata", "ws", "cron");
      const main = userFile("messages.js", fs.readFileSync(join(import.meta.dirname, "programs/nest-messages.js")));
      const { stdout, stderr } = await start(process.execPath, [main, await freePort(), mode]).done;
      expect(stderr).to.equal("");
      const events = JSON.parse(stdout);

      const told = events.map(({ level, message, fields, error }) => [
        level,
        message,
        fields.pattern ?? fields.path,
        error?.message,
      ]);
      expect(told).to.deep.equal([
        ["info", "adding", undefined, undefined],
        ["info", "message completed", { cmd: "sum" }, undefined],
        ["info", "message completed", "paid", undefined],
        ["warn", "message failed", "refused", "out of stock"],
        ["error", "message failed", "broken", "rate is undefined"],
        ["warn", "message failed", "guarded", "not yours"],
        ["info", "saying", undefined, undefined],
        ["info", "message completed", "say", undefined],
        ["error", "message failed", "crash", "no such room"],
        ["warn", "request completed", "/forbidden", "not an admin"],
        ["error", "request completed", "/unguardable", "no session store"],
        ["warn", "request completed", "/invalid", "name is missing; age must be a number"],
        ["error", "request completed", "/middleware", "the middleware failed"],
        ["info", "cleaning", undefined, undefined],
      ]);
      expect(events[1].fields).to.include({ transport: "rpc", count: 2, requestId: events[0].fields.requestId });
      expect(events[7].fields).to.include({ transport: "ws", requestId: events[6].fields.requestId });
      expect(new Set(events.slice(0, -1).map(({ fields }) => fields.requestId)).size).to.equal(11);
      expect(events.at(-1).fields).to.deep.equal({ job: "cleanup" });
    });
  }
});
