// One table of situations, on every framework. The servers are in programs/shop-server.js.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect } from "chai";
import { until } from "../support/index.js";
import { lend, userFile } from "../support/installed.js";

const FRAMEWORKS = [
  "node:http",
  "Express 4",
  "Express 5",
  "Koa",
  "Fastify",
  "Fastify with an error handler",
  "Nest on Express",
  "Nest on Fastify",
];
const WITHOUT_ROUTES = ["node:http", "Koa"];
const CLOSING = ["request completed", "request aborted", "request failed"];

const completed = { msg: "request completed", level: "info", status: 200 };
const aborted = { msg: "request aborted", level: "warn", aborted: true };
const failed = { msg: "request failed", level: "error", status: 500 };

/**
 * `leaves` is when the client goes: "before" the answer, "during" it, or "later" if the answer does not end by itself.
 * `line` is the closing line, `reason` and `error` are its error without and with a stack, and `late` is a later error.
 */
const SITUATIONS = {
  "a normal answer": { path: "/orders/7?token=1", line: { ...completed, user: 7 }, route: "/orders/:id" },
  "a thrown 4xx": {
    path: "/refused",
    line: { ...completed, level: "warn", status: 422 },
    reason: "quantity must be above zero",
  },
  "a thrown 5xx": { path: "/thrown", line: { ...completed, level: "error", status: 500 }, error: "rate is undefined" },
  "a client that leaves before the answer": { path: "/silent", leaves: "before", line: aborted },
  "an error after the client has left": {
    path: "/throws-after-leaving",
    leaves: "before",
    line: aborted,
    late: "the database went away",
  },
  "a client that leaves during a stream": { path: "/endless", leaves: "during", line: { ...aborted, status: 200 } },
  "a client that leaves during one long write": { path: "/huge", leaves: "during", line: { ...aborted, status: 200 } },
  "a stream that breaks": { path: "/broken", line: { ...failed, sentStatus: 200 }, error: "the disk failed" },
  "an error halfway through the answer": {
    path: "/throws-halfway",
    leaves: "later",
    line: { ...failed, sentStatus: 200 },
    error: "row 2 is corrupt",
  },
  "a response that the server destroys": {
    path: "/destroyed",
    line: { ...failed, reason: "the server closed the connection" },
  },
  "a reader that leaves an event stream": { path: "/events", leaves: "during", line: completed },
  "a mounted router": { path: "/shops/north%20east/items/3", line: completed, route: "/shops/:shop/items/:id" },
  "an error in a mounted router": {
    path: "/shops/north/items/throw",
    line: { ...completed, level: "error", status: 500 },
    error: "no such item",
    route: "/shops/:shop/items/:id",
  },
  "an error right after the answer": { path: "/throws-at-end", line: completed, late: "the audit failed" },
  "an error after the end": { path: "/throws-after-end", line: completed, late: "the audit failed" },
};

for (const framework of FRAMEWORKS) {
  describe(`the requests of ${framework}`, () => {
    const lines = [];
    let server;
    let port;
    let stderr = "";

    before(async () => {
      lend("express", "express4", "fastify", "koa", "@nestjs", "reflect-metadata");
      const program = userFile("shop-server.js", fs.readFileSync(join(import.meta.dirname, "programs/shop-server.js")));
      server = spawn(process.execPath, [program, framework], { env: { ...process.env, NODE_OPTIONS: undefined } });
      server.stderr.on("data", (text) => (stderr += text));
      createInterface(server.stdout).on("line", (line) => lines.push(JSON.parse(line)));
      await until(() => server.exitCode !== null || lines.some(({ msg }) => msg === "listening"));
      expect(stderr).to.equal("");
      port = lines.find(({ msg }) => msg === "listening").port;
    });

    after(() => server.kill("SIGKILL"));

    const linesOf = (id, sampled = undefined) =>
      lines.filter((line) => line.requestId === id && line.sampled === sampled);
    const closingOf = (id) => linesOf(id).filter(({ msg }) => CLOSING.includes(msg));

    async function request(id, path, { leaves, agent = false, method, headers } = {}) {
      const client = http.get({
        host: "127.0.0.1",
        port,
        path,
        agent,
        method,
        headers: { ...headers, "x-request-id": id },
      });
      const isClosed = new Promise((resolve) => client.on("error", () => {}).on("close", resolve));
      client.on("response", (response) => {
        response.on("error", () => {}).once("data", () => leaves === "during" && client.destroy());
        if (leaves === "later") setTimeout(() => client.destroy(), 300);
      });
      if (leaves === "before") {
        await until(() => linesOf(id).some(({ msg }) => msg === "waiting"));
        client.destroy();
      }
      await isClosed;
      await until(() => closingOf(id).length > 0 || stderr !== "", 5000);
      expect(stderr).to.equal("");
    }

    /** Any line that a request is still to cause comes before the closing line of a later request. */
    async function settle(id) {
      for (const round of [1, 2]) await request(`${id}-then-${round}`, "/orders/1");
    }

    for (const [name, { path, leaves, line, reason, error, late, route }] of Object.entries(SITUATIONS)) {
      it(`${name} has one closing line`, async () => {
        const id = name.replaceAll(" ", "-");
        await request(id, path, { leaves });
        if (late) await until(() => linesOf(id).some(({ err }) => err?.message === late));
        await settle(id);

        expect(closingOf(id), JSON.stringify(linesOf(id))).to.have.length(1);
        const [{ res, err, ...closing }] = closingOf(id);
        closing.status ??= res?.statusCode;
        expect(closing).to.include({ status: undefined, ...line });
        expect(closing.aborted).to.equal(line.aborted);
        expect(err?.message).to.equal(error ?? reason);
        expect(Boolean(err?.stack)).to.equal(Boolean(error));
        expect(err?.body).to.equal(undefined);
        if (route) expect(closing.route).to.equal(WITHOUT_ROUTES.includes(framework) ? undefined : route);
        if (!framework.startsWith("Fastify")) expect(closing.path).to.equal(path.split("?")[0]);

        // Fastify's own lines have a request's error too.
        const others = linesOf(id).filter((each) => each.err && !CLOSING.includes(each.msg));
        if (late || !framework.startsWith("Fastify"))
          expect(others.map((each) => [each.level, each.err.message])).to.deep.equal(late ? [["error", late]] : []);

        const messagesOf = (some) => some.map(({ msg }) => msg);
        const sampled = messagesOf(linesOf(id, true));
        if (line.level !== "info") expect(sampled).to.include(line.msg);
        else if (!late) expect(sampled).to.deep.equal([]);
        if (line.level !== "info" && leaves === "before") expect(sampled).to.include("waiting");
        expect(stderr).to.equal("");
      });
    }

    it("has a line for a preflight, whoever answers it", async () => {
      const headers = { origin: "http://shop.test", "access-control-request-method": "GET" };
      await request("preflight", "/orders/1", { method: "OPTIONS", headers });
      expect(closingOf("preflight")[0].msg).to.equal("request completed");
    });

    it("keeps the requests of one connection apart", async () => {
      const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
      await request("first", "/orders/1", { agent });
      const [socket] = Object.values(agent.freeSockets).flat();
      await request("second", "/thrown", { agent });
      await request("third", "/shops/a/items/1", { agent });
      expect(Object.values(agent.freeSockets).flat()).to.deep.equal([socket]);
      agent.destroy();
      await once(socket, "close");
      await settle("third");

      const told = ["first", "second", "third"].flatMap(closingOf).map(({ user, err }) => [user, err?.message]);
      expect(told).to.deep.equal([
        [7, undefined],
        [undefined, "rate is undefined"],
        [undefined, undefined],
      ]);
    });
  });
}
