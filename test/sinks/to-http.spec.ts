import { inspect } from "node:util";
import { expect } from "chai";
import { flush, toHttp } from "rxlog";
import { dropped, failures, heard, itSlowly, numbersOf, pipeline, range, runProgram, until } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

async function send(url, options, count = 3) {
  const { log } = pipeline([toHttp(url, options)]);
  range(count).forEach((n) => log.info({ n }));
  await log.close();
}

describe("toHttp", () => {
  it("posts JSON lines in batches, in order, gzipped, with fresh headers", async () => {
    const server = await httpReceiver();
    let token = 0;
    await send(
      server.url,
      { batch: { size: 10 }, gzip: true, headers: async () => ({ "x-token": String(token++) }) },
      25,
    );
    expect(numbersOf(server.lines())).to.deep.equal(range(25));
    expect(server.requests.map(({ headers }) => headers["x-token"])).to.deep.equal(["0", "1", "2"]);
    expect(server.requests[0].headers).to.include({
      "content-type": "application/x-ndjson",
      "content-encoding": "gzip",
    });
  });

  it("posts an array, or a body that the user builds", async () => {
    const server = await httpReceiver();
    await send(server.url, { body: "array" });
    await send(server.url, { body: (events) => `count=${events.length}`, headers: { "Content-Type": "text/plain" } });
    expect(JSON.parse(server.requests[0].body)).to.have.length(3);
    expect(server.requests[1]).to.containSubset({ body: "count=3", headers: { "content-type": "text/plain" } });
  });

  itSlowly("tries again after a reset, a timeout and a 500, and honours Retry-After", async () => {
    const answers = [
      (response) => response.destroy(),
      () => {},
      (response) => response.writeHead(500).end(),
      (response) => response.writeHead(429, { "retry-after": "1" }).end(),
      (response) => response.end(),
    ];
    const { url, requests } = await httpReceiver((response, index) => answers[index](response));
    await send(url, { timeout: 500 });
    expect([requests.length, dropped()]).to.deep.equal([5, 0]);
    expect(requests[4].time - requests[3].time).to.be.at.least(990);
  });

  for (const status of [422, 302]) {
    it(`drops and counts a batch that is answered ${status}, and sends the next`, async () => {
      const server = await httpReceiver((response, index) =>
        response.writeHead(index ? 200 : status, { location: "/login" }).end(),
      );
      await send(server.url, { batch: { size: 2 } });
      expect([server.requests.length, dropped()]).to.deep.equal([2, 2]);
      expect(failures()[0].message).to.include(String(status));
    });
  }

  it("resumes when a receiver comes back, with the overflow counted", async () => {
    const gone = await httpReceiver();
    await gone.stop();
    const { log } = pipeline([toHttp(gone.url, { capacity: 20, batch: { size: 10 } })]);
    range(100).forEach((n) => log.info({ n }));
    await until(() => failures().length > 0);
    const server = await httpReceiver(undefined, gone.port);
    await flush();
    expect([numbersOf(server.lines()), dropped()]).to.deep.equal([[...range(10), ...range(20, 80)], 70]);
  });

  it("shows no credential in a diagnostic or an error", async () => {
    const server = await httpReceiver((response, _, { headers }) => response.writeHead(401).end(headers.authorization));
    const url = `${server.url.replace("//", "//ann:hunter2@")}/hunter2?key=hunter2`;
    await send(url, {});
    await send(url, { headers: () => ({ token: "hunter2\n" + "x" }) });
    expect(server.requests[0].headers.authorization).to.equal(`Basic ${btoa("ann:hunter2")}`);
    expect([failures().length, inspect(heard, { depth: 9 }).includes("hunter2")]).to.deep.equal([2, false]);
    expect(() => toHttp("ftp://ann:hunter2@host?key=hunter2")).to.throw('but is "ftp://…@host?…"');
  });

  it("delivers what is queued at a natural end", async () => {
    const server = await httpReceiver((response, index) => response.writeHead(index === 1 ? 503 : 200).end());
    const { stdout } = await runProgram(`diagnostics$.subscribe(({ kind }) => console.log(kind));
      log$.pipe(toHttp("${server.url}", { batch: { time: "1h" } })).subscribe(); for (let n = 0; n < 1200; n++) log.info({ n });`);
    expect([new Set(numbersOf(server.lines())).size, stdout]).to.deep.equal([1200, "failed\n"]);
  });

  itSlowly("gives up on a stalled receiver at a natural end, and after a close, and says what was lost", async () => {
    const { url } = await httpReceiver(() => {});
    const run = (ending) =>
      runProgram(`log$.pipe(toHttp("${url}")).subscribe(); log.info("a"); log.info("b"); ${ending}`);
    for (const { code, stderr } of await Promise.all([run(""), run("await log.close();")])) {
      expect([code, stderr.match(/dropped.*/g)]).to.deep.equal([0, ["dropped 2 events"]]);
    }
  });
});
