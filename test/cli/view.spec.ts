import { once } from "node:events";
import fs from "node:fs";
import { get } from "node:http";
import { createServer } from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import { cleanUps, range, temporaryFolder, temporaryPath, until } from "../support/index.js";
import { lineOf, run, startView, TIME } from "./support.js";

/** The view of some lines, once it has read them all. */
async function viewOf(lines, args = [], flags = []) {
  const view = await startView(args, { flags });
  view.child.stdin.end(lines.join(""));
  await until(async () => (await view.snapshot()).progress.state === "ended");
  return view;
}

const messagesIn = ({ rows }) => rows.map(({ message }) => message).join(" ");

const LOG = [
  lineOf(0, { msg: "a", logger: "http", status: 200, note: 'say "hi" \\ now' }),
  lineOf(1000, { msg: "b", level: "error", logger: "db", status: 503, user: { id: 7 } }),
  lineOf(2000, { msg: "c", level: "warn", logger: "http", note: "two words" }),
  "d\n",
];

describe("the server of rxlog view", () => {
  async function request(address, path, headers = {}) {
    const [response] = await once(get({ host: "127.0.0.1", port: new URL(address).port, path, headers }), "response");
    return { status: response.statusCode, headers: response.headers, body: await text(response) };
  }

  it("gives nothing without the token, or to another Host or Origin", async () => {
    const { address } = await viewOf([lineOf(0, { msg: "private" })]);
    const { pathname, port, origin } = new URL(address);
    const path = `${pathname}snapshot?count=9`;
    expect((await request(address, path, { origin })).body).to.include("private");
    for (const [target, headers] of [
      ["/"],
      ["/snapshot?count=9"],
      [path.replace(/\w/, "z")],
      [path, { host: `example.test:${port}` }],
      [path, { origin: "http://example.test" }],
      [path, { origin: "null" }],
    ])
      expect(await request(address, target, headers))
        .to.include({ status: 403 })
        .and.satisfy(({ body }) => !body.includes("private"));
  });

  it("serves no file but its own, under a strict policy, with a new token each time", async () => {
    const [{ address }, other] = await Promise.all([viewOf([]), viewOf([])]);
    const { pathname } = new URL(address);
    expect(address).to.match(/^http:\/\/127\.0\.0\.1:\d+\/[\da-f]{48}\/$/);
    expect(other.address).not.to.include(pathname);
    expect((await request(address, pathname.slice(0, -1))).headers.location).to.equal(pathname);
    const page = await request(address, pathname);
    expect(page.headers["content-security-policy"]).to.include("default-src 'none'").and.not.include("unsafe");
    for (const name of ["../../package.json", "%2e%2e/node/cli.js", "constructor"])
      expect((await request(address, pathname + name)).status).to.equal(404);
  });

  it("listens on 127.0.0.1 alone", async function () {
    if (process.platform !== "linux") this.skip();
    const port = Number(new URL((await viewOf([])).address).port);
    const local = `0100007F:${port.toString(16).toUpperCase().padStart(4, "0")} 00000000:0000`;
    expect(fs.readFileSync("/proc/net/tcp", "utf8")).to.include(local);
  });

  it("names a port that is taken, a file that is missing and a flag that is not its own", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    cleanUps.push(() => server.close());
    await once(server, "listening");
    for (const [args, code, cause] of [
      [["--port", String(server.address().port)], 1, "EADDRINUSE"],
      [[temporaryPath()], 1, "ENOENT"],
      [[temporaryFolder()], 1, "is a folder"],
      [["--format", "json"], 2, "not for rxlog view"],
      [["--origin", "http://shop.test"], 2, "only for --listen"],
      [["--listen", "--port", "0", "--origin", "null"], 2, "an http or https origin"],
    ]) {
      const result = await run(["view", ...args], "");
      expect(result).to.include({ code, stdout: "" });
      expect(result.stderr).to.include(cause);
    }
  });
});

describe("the events of rxlog view", () => {
  it("are found by words, phrases, expressions, switches and times", async () => {
    const { snapshot } = await viewOf(LOG);
    for (const [query, expected] of [
      [{}, "a b c d"],
      [{ q: "HTTP words" }, "c"],
      [{ q: '"two words"' }, "c"],
      [{ q: '"two wo' }, "c"],
      [{ q: '"say \\"hi\\""' }, "a"],
      [{ q: "user.id" }, "b"],
      [{ q: "status >= 500 user.id=7" }, "b"],
      [{ "no-level": "warn" }, "a b d"],
      [{ "no-logger": "http" }, "b d"],
      [{ from: TIME + 1000, to: TIME + 2000 }, "b d"],
      [{ before: 2 }, "a b"],
      [{ count: 2 }, "c d"],
      [{ count: 2, start: 1 }, "b c"],
    ])
      expect(messagesIn(await snapshot(query)), JSON.stringify(query)).to.equal(expected);
    expect(await snapshot({ q: "path~(" })).to.include("^");
  });

  it("are each found by every value that they offer", async () => {
    const { snapshot } = await viewOf(LOG.slice(0, 3));
    for (const { message, pairs } of (await snapshot()).rows)
      for (const { search } of pairs) expect(messagesIn(await snapshot({ q: search })), search).to.equal(message);
  });

  it("are counted by level, logger, message and time", async () => {
    const lines = range(10_000).map((n) =>
      lineOf(n, { msg: n % 4 ? `took ${n} ms` : "down", level: n % 4 ? "info" : "error" }),
    );
    const { snapshot } = await viewOf(lines);
    const { levels, messages, timeline } = await snapshot({ "no-level": "fatal" });
    expect(levels).to.deep.equal([0, 2500, 0, 7500, 0, 0, 0]);
    expect(timeline.bars.flat().reduce((sum, count) => sum + count)).to.equal(10_000);
    expect(messages.map(({ count }) => count)).to.deep.equal([7500, 2500]);
    expect((await snapshot({ q: messages[0].search })).matches).to.equal(7500);
  });

  it("pass the command's filters first", async () => {
    const { snapshot } = await viewOf(LOG, ["--level", "warn", "--hide", "note"]);
    expect(messagesIn(await snapshot())).to.equal("b c d");
    expect(await snapshot({ q: "note~." })).to.nested.include({ matches: 0, "progress.isFiltered": true });
  });

  it("follow a file, up to a last line that has no end", async () => {
    const path = temporaryPath();
    fs.writeFileSync(path, LOG[0]);
    const { snapshot } = await startView([path]);
    await until(async () => messagesIn(await snapshot({ q: "status>0" })) === "a");
    fs.appendFileSync(path, LOG[1].trimEnd());
    await until(async () => messagesIn(await snapshot({ q: "status>0" })) === "a b");
  });

  it("give way to newer ones at the bound of memory", async () => {
    const lines = range(12_000).map((n) => lineOf(n, { msg: `n${n}`, filler: `${n}`.padEnd(10_000, "x") }));
    const { snapshot, ask } = await viewOf(lines, [], ["--max-old-space-size=96"]);
    const { firstId, nextId, matches, rows } = await snapshot({ count: 1 });
    expect([nextId, matches, rows[0].message]).to.deep.equal([12_000, 12_000 - firstId, "n11999"]);
    expect(firstId).to.be.above(6000);
    expect(await ask("event", { id: 0 })).to.equal("Not found.");
  });
});
