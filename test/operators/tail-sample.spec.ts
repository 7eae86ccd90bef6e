import http from "node:http";
import { expect } from "chai";
import { Subject } from "rxjs";
import { filterEvents, flush, tailSample } from "rxlog";
import { logFetch, logRequests } from "rxlog/servers";
import { logEvent } from "rxlog/testing";
import { cpuTimeOf, dropped, failures, itSlowly, pipeline, range, runProgram, until } from "../support/index.js";
import { expectMarbles, itKeepsTheContract, outputOf, throwing } from "../support/operator-contract.js";
import { listen } from "../support/servers.js";

const line = (requestId, message = "step", level = "info") => logEvent({ level, message, fields: { requestId } });
const end = (requestId) => line(requestId, "request completed");

/** Lower case is a line of a request, and upper case is its end. */
const values = { a: line(1), A: end(1), b: line(2), x: line(2, "slow", "warn"), B: end(2), c: line(3), C: end(3) };

describe("tailSample", () => {
  itKeepsTheContract(() => tailSample());

  it("keeps the whole of a group that has a warning, and passes over the others without a count", async () => {
    expectMarbles(tailSample(), "-a-b-A-x-B-----|", "---------(bxB)-|", values);
    await flush();
    expect(dropped()).to.equal(0);
  });

  it("passes an event with no key at once", () => expectMarbles(tailSample(), "-a-d-A|", "---d--|", values));

  it("starts a new group for a key whose group has ended", () =>
    expectMarbles(tailSample(), "xB----bB|", "-(xB)---|", values));

  it("keeps a group that times out, with its later events, until its end", () =>
    expectMarbles(tailSample({ timeout: 3 }), "a-c---a-A-aA|", "---a-ca-A---|", values));

  it("keeps the oldest group when there are too many keys", () =>
    expectMarbles(tailSample({ maxKeys: 2 }), "abcABC|", "--aA--|", values));

  it("keeps the oldest groups when they take too much memory", () => {
    const large = (id) => line(id, "x".repeat(1000));
    const output = outputOf(tailSample({ maxBytes: 3000 }), [large(1), large(2), large(3), end(1), end(2), end(3)]);
    expect(output).to.deep.equal([large(1), end(1)]);
  });

  it("keeps the groups that a flush or the exit ends, with their later events", async () => {
    const { log, messages } = pipeline([tailSample()]);
    log.info("before", { requestId: 1 });
    await flush();
    log.info("request completed", { requestId: 1 });
    expect(messages()).to.deep.equal(["before", "request completed"]);
    const { stdout } = await runProgram(
      `log$.pipe(tailSample(), toConsole()).subscribe(); log.info("open", { reqId: 1 });`,
    );
    expect(stdout).to.include("open");
  });

  it("takes a key, an end and a verdict of one's own, also behind a batch", () => {
    const job = (id, message) => logEvent({ message, fields: { id } });
    const operator = tailSample({
      key: ({ fields }) => fields.id,
      until: ({ message }) => message === "done",
      keep: (events) => events.length > 2,
    });
    const long = [job(1, "try"), job(1, "try"), job(1, "done")];
    expect(outputOf(operator, [[job(2, "try"), ...long], job(2, "done")])).to.deep.equal(long);
  });

  for (const option of ["key", "until", "keep"]) {
    it(`reports a ${option} that throws, and loses nothing to it`, () => {
      expect(outputOf(tailSample({ [option]: throwing }), [values.a, values.A])).to.deep.equal([values.a, values.A]);
      expect(failures()).not.to.be.empty;
    });
  }

  it("reports a callback that is async", () => {
    expect(outputOf(tailSample({ keep: async () => false }), [values.a, values.A])).to.have.length(2);
    expect(failures()[0].message).to.include("not be async");
  });

  it("keeps a request that Fastify has answered with a 5xx, although its line is at info", () => {
    const reply = (statusCode) => logEvent({ message: "request completed", fields: { reqId: 1, res: { statusCode } } });
    expect(outputOf(tailSample(), [reply(200), reply(503)])).to.deep.equal([reply(503)]);
  });

  const quiet = {
    "has a closing line": [[], {}],
    "has no line": [[], { level: () => "off" }],
    "has its line filtered out": [[filterEvents(({ fields }) => !fields.status)], {}],
  };
  for (const [name, [before, options]] of Object.entries(quiet)) {
    it(`ends a group with a real request that ${name}`, async () => {
      const { log, messages } = pipeline([...before, tailSample()]);
      const middleware = logRequests({ logger: log, ...options });
      const server = http.createServer((request, response) =>
        middleware(request, response, () => {
          log.debug(`serving ${request.url}`);
          if (request.url === "/bad") log.warn("odd");
          response.end();
        }),
      );
      const { port } = await listen(server);
      for (const path of ["/good", "/bad"]) await (await fetch(`http://127.0.0.1:${port}${path}`)).text();
      await until(() => messages().length > 0);
      await flush();
      expect(messages().slice(0, 2)).to.deep.equal(["serving /bad", "odd"]);
      expect(messages()).not.to.include("serving /good");
    });
  }

  it("works behind logFetch", async () => {
    const { log, messages } = pipeline([tailSample()]);
    const handle = logFetch(({ url }) => (log.debug("serving"), new Response("", { status: +url.slice(-3) })), {
      logger: log,
    });
    for (const status of [200, 500]) await handle(new Request(`http://shop.test/${status}`));
    await flush();
    expect(messages()).to.deep.equal(["serving", "request completed"]);
  });

  it("takes linear time with many groups open", () => {
    const timeWith = (open) => {
      const source = new Subject();
      const subscription = source.pipe(tailSample({ maxKeys: open })).subscribe();
      const time = cpuTimeOf(() => range(100_000).forEach((id) => source.next(line(id))));
      source.complete();
      subscription.unsubscribe();
      return time;
    };
    expect(timeWith(10_000)).to.be.below(8 * timeWith(100));
  });

  itSlowly("keeps its memory flat while groups never end", async () => {
    const { stdout } = await runProgram(
      `log$.pipe(tailSample()).subscribe();
      let id = 0;
      const heapAfter = (count) => {
        for (const last = id + count; id < last; id++) log.info("step", { requestId: "request " + id });
        gc();
        return process.memoryUsage().heapUsed;
      };
      const early = heapAfter(410_000);
      console.log(heapAfter(1_000_000) / early);`,
      { flags: ["--expose-gc"] },
    );
    expect(Number(stdout)).to.be.within(0.5, 1.2);
  });
});
