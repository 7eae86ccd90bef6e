import { once } from "node:events";
import { request } from "node:http";
import net from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import { NEVER } from "rxjs";
import { flush, tapLog, toView } from "rxlog";
import {
  cleanUps,
  dropped,
  failures,
  itSlowly,
  pipeline,
  range,
  runProgram,
  startProgram,
  until,
} from "../support/index.js";
import { freePort, listen } from "../support/servers.js";
import { lineOf, startView } from "./support.js";

const startListening = (port = 0, args = [], options = {}) =>
  startView(["--listen", "--port", String(port), ...args], options);

/** With `body` as a list, it is sent in chunks and has no length. */
async function post(port, body, headers = {}, method = "POST") {
  const sent = request({ host: "127.0.0.1", port, path: "/events", method, headers, agent: false }).on(
    "error",
    () => {},
  );
  if (Array.isArray(body)) for (const chunk of body) sent.write(chunk);
  sent.end(Array.isArray(body) ? undefined : body);
  const [response] = await once(sent, "response");
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

const EVENT = lineOf(0, { msg: "posted" });

describe("the write path of rxlog view", () => {
  it("is there only with --listen", async () => {
    expect((await post((await startView()).port, EVENT)).status).to.equal(403);
  });

  it("takes posts with no origin, a loopback one or a named one, and no others", async () => {
    const { port, snapshot } = await startListening(0, ["--origin", "https://dev.shop.test/"]);
    const allowed = ["http://localhost:4200", "https://127.0.0.1", "http://[::1]:3000", "https://dev.shop.test"];
    expect((await post(port, EVENT)).status).to.equal(204);
    for (const origin of allowed)
      for (const method of ["OPTIONS", "POST"])
        expect(await post(port, method === "POST" ? EVENT : "", { origin }, method), origin).to.containSubset({
          status: 204,
          headers: { "access-control-allow-origin": origin },
        });
    const origins = [
      "null",
      "http://shop.test",
      "http://localhost.shop.test",
      "http://a.localhost",
      "http://127.0.0.2",
      "http://dev.shop.test",
      "",
    ];
    for (const headers of [...origins.map((origin) => ({ origin })), { host: `shop.test:${port}` }]) {
      const reply = await post(port, EVENT, headers);
      expect(reply.status, JSON.stringify(headers)).to.equal(403);
      expect(reply.body).to.match(/--origin|served only as/);
      expect(reply.headers).not.to.have.property("access-control-allow-origin");
    }
    expect((await snapshot()).nextId).to.equal(1 + allowed.length);
  });

  it("does not open the log for reading", async () => {
    const { port, address } = await startListening();
    expect((await fetch(`http://127.0.0.1:${port}/events`)).status).to.equal(403);
    expect((await fetch(`${address}snapshot`, { headers: { origin: "http://localhost:4200" } })).status).to.equal(403);
    expect((await fetch(`${address}snapshot`)).headers.has("access-control-allow-origin")).to.equal(false);
  });

  it("refuses a body that is too large or has no events, and takes none of it", async () => {
    const { port, snapshot } = await startListening();
    const large = lineOf(0, { msg: "x".repeat(2 ** 20) });
    const deep = `{"level":"info","msg":"m","a":${"[".repeat(9000)}${"]".repeat(9000)}}`;
    for (const [body, status, reason] of [
      [large.repeat(5), 413, "4 MiB"],
      [range(5).map(() => large), 413, "4 MiB"],
      [`${EVENT}no JSON`, 400, "Line 2"],
      ["{}", 400, "Line 1"],
      [deep, 400, "Line 1"],
      ["", 400, "empty"],
    ]) {
      const reply = await post(port, body);
      expect(reply.status).to.equal(status);
      expect(reply.body).to.include(reason);
    }
    expect((await snapshot()).nextId).to.equal(0);
  });

  it("gives its reason to a sender that reads only after it has written, on a connection that closes", async () => {
    const { port } = await startListening();
    const body = Buffer.alloc(32 * 2 ** 20);
    const socket = net.connect(port, "127.0.0.1").on("error", () => {});
    cleanUps.push(() => socket.destroy());
    socket.write(
      `POST / HTTP/1.1\r\nhost: 127.0.0.1:${port}\r\nconnection: close\r\ncontent-length: ${body.length}\r\n\r\n`,
    );
    const failure = await new Promise((resolve) => socket.write(body, resolve));
    expect(failure?.code).to.equal(undefined);
    expect(await text(socket)).to.match(/^HTTP\/1.1 413 [^]*at most 4 MiB/);
  });

  it("takes a repeated post once, through the command's filters, whatever its header holds", async () => {
    const { port, snapshot } = await startListening(0, ["--level", "warn"]);
    const header = JSON.stringify({
      rxlog: "view",
      run: "a",
      post: "1",
      ttl: {},
      open: "x",
      sites: [null, ["a", null]],
    });
    const body = `${header}\n${EVENT}${lineOf(0, { level: "warn", msg: "m" })}`;
    for (const reply of [await post(port, body), await post(port, body)]) expect(reply.status).to.equal(204);
    expect((await snapshot({ tab: "marbles" })).nextId).to.equal(1);
  });

  it("refuses more posts at once than it has room for, and takes them again afterwards", async () => {
    const { port } = await startListening();
    const sockets = range(32).map(() => net.connect(port, "127.0.0.1").on("error", () => {}));
    cleanUps.push(() => sockets.forEach((socket) => socket.destroy()));
    for (const socket of sockets)
      socket.write(`POST / HTTP/1.1\r\nhost: 127.0.0.1:${port}\r\ncontent-length: 9\r\n\r\n`);
    await until(async () => (await post(port, EVENT)).status === 429);
    for (const socket of sockets) socket.destroy();
    await until(async () => (await post(port, EVENT)).status === 204);
  });

  it("refuses a flood of small posts", async () => {
    const { port } = await startListening();
    const socket = net.connect(port, "127.0.0.1");
    cleanUps.push(() => socket.destroy());
    let replies = "";
    socket.on("data", (bytes) => (replies += bytes));
    socket.write(
      `POST / HTTP/1.1\r\nhost: 127.0.0.1:${port}\r\ncontent-length: ${EVENT.length}\r\n\r\n${EVENT}`.repeat(3000),
    );
    await until(() => replies.includes("Too many events at once"));
  });

  itSlowly("stays within a small heap under a flood of large posts", async () => {
    const { port, snapshot } = await startListening(0, [], { flags: ["--max-old-space-size=128"] });
    const body = range(300)
      .map((n) => lineOf(n, { msg: "m", filler: `${n}`.padEnd(10_000, "x") }))
      .join("");
    let taken = 0;
    await until(async () => (taken += Number((await post(port, body)).status === 204)) === 100, 50_000);
    expect((await snapshot()).firstId).to.be.above(20_000);
  });
});

describe("toView", () => {
  const PRELUDE = (port) => `import { NEVER } from "rxjs"; log$.pipe(toView({ port: ${port} })).subscribe();\n`;

  it("sends without a flush, with the line that has subscribed, and its run is open until it is killed", async () => {
    const { port, lanes } = await startListening();
    const { child } = startProgram(
      `${PRELUDE(port)}NEVER.pipe(tapLog("prices")).subscribe(); setInterval(() => {}, 1000);`,
    );
    await until(async () => (await lanes())[0]?.site.endsWith("main.mjs:2"));
    expect((await lanes())[0].fate).to.equal("open");
    child.kill("SIGKILL");
    await until(async () => (await lanes())[0].fate === "run ended");
  });

  const endings = { "a natural end": "", "process.exit": "process.exit()", "a crash": "throw new Error('crash')" };
  for (const [name, last] of Object.entries(endings)) {
    it(`sends the last events at ${name}, and that the run has ended`, async () => {
      const { port, lanes, snapshot } = await startListening();
      const { stderr } = await runProgram(`${PRELUDE(port)}${last && "log.info('connected'); await flush();"}
        NEVER.pipe(tapLog("prices")).subscribe(); ${last}`);
      await until(async () => (await lanes())[0]?.fate === "run ended");
      expect((await snapshot()).openLanes).to.equal(0);
      await until(async () => (await lanes())[0].site.includes("main.mjs"));
      expect(stderr).not.to.include("rxlog:");
    });
  }

  it("says once that there is no viewer, counts no drops, and lets the program end", async () => {
    const port = await freePort();
    const { stderr, code } = await runProgram(`${PRELUDE(port)}
      for (let n = 0; n < 60_000; n++) { log.info("m"); if (n % 20_000 === 0) await flush(); }`);
    expect(stderr).to.equal(`rxlog: toView: no viewer on port ${port}. Run npx rxlog view --listen\n`);
    expect(code).to.equal(0);
  });

  it("holds up neither a flush nor the end when the viewer never answers", async () => {
    const { port } = await listen(net.createServer((socket) => socket.on("error", () => {}).resume()));
    const { stderr, code } = await runProgram(
      `${PRELUDE(port)}log.info("m"); await flush({ timeout: "2s" }); log.info("m");`,
    );
    expect(stderr).to.equal("");
    expect(code).to.equal(0);
  });

  it("gives a viewer that starts later the latest events and the open lanes, and a restarted one the open lanes", async () => {
    const port = await freePort();
    const { log } = pipeline([toView({ port })]);
    const [leak, left] = ["leak", "left"].map((name) => NEVER.pipe(tapLog(log, name)).subscribe());
    cleanUps.push(() => leak.unsubscribe());
    left.unsubscribe();
    await until(() => failures().length > 0);
    const late = NEVER.pipe(tapLog(log, "pushed out")).subscribe();
    cleanUps.push(() => late.unsubscribe());
    range(50_010).forEach((n) => log.info({ n }));

    const first = await startListening(port);
    await until(async () => (await first.snapshot({ q: "n=50009" })).matches === 1);
    expect((await first.snapshot({ q: "n>=0" })).matches).to.equal(50_000);
    const openIn = async (view) => (await view.lanes({ open: 1 })).map(({ name }) => name).join();
    await until(async () => (await openIn(first)) === "leak,pushed out");
    first.child.kill();
    await first.done;
    const second = await startListening(port);
    await until(async () => (await openIn(second)) === "leak,pushed out");
    expect((await second.snapshot()).nextId).to.equal(2);
    expect(failures()).to.have.length(1);
    expect(dropped()).to.equal(0);
  });

  it("keeps an event that is too large for a post, without its content", async () => {
    const { port, snapshot } = await startListening();
    pipeline([toView({ port })], { limits: { stringSize: "8MB", eventSize: "9MB" } }).log.info("huge", {
      text: "x".repeat(5e6),
    });
    await flush();
    await until(async () => (await snapshot({ q: '"too large"' })).matches === 1);
  });

  it("leaves its lanes in doubt when it is unsubscribed", async () => {
    const { port, lanes } = await startListening();
    const { log, subscription } = pipeline([toView({ port })]);
    const leak = NEVER.pipe(tapLog(log, "prices")).subscribe();
    cleanUps.push(() => leak.unsubscribe());
    await until(async () => (await lanes())[0]?.fate === "open");
    subscription.unsubscribe();
    await until(async () => (await lanes())[0].fate === "unknown", 5000);
  });
});
