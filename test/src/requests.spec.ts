// The options of a request's line, on node:http. test/slow/requests.slow.ts has the situations on each framework.
import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import { Readable } from "node:stream";
import { setTimeout as pause } from "node:timers/promises";
import { expect } from "chai";
import { tailSample } from "rxlog";
import { addContext, getContext, withContext } from "rxlog/context";
import { forFastify, forNest, logFetch, logRequests } from "rxlog/servers";
import sinon from "sinon";
import { cleanUps, failures, pipeline, rejectionOf, until } from "../support/index.js";
import { throwing } from "../support/operator-contract.js";
import { listen } from "../support/servers.js";

/** Serves one request, and resolves once its handler has ended and its response has closed. */
async function serve(handler, { path = "/orders", headers, operators, ...options } = {}) {
  const { log, events } = pipeline(operators);
  const logged = logRequests({ logger: log, ...options });
  let finish;
  const finished = new Promise((resolve) => (finish = resolve));
  const server = http.createServer((request, response) =>
    logged(request, response, () => {
      const closed = once(response, "close");
      const leave = () => client.destroy() && closed;
      finish(Promise.all([handler({ request, response, log, leave }), closed]));
    }),
  );
  const { port } = await listen(server);
  const client = http.get({ host: "127.0.0.1", port, path, headers, agent: false }).on("error", () => {});
  const answer = new Promise((resolve) =>
    client.on("response", (each) => resolve(each.on("error", () => {}).resume())),
  );
  await finished;
  return { events, answer, line: events.at(-1) };
}

const answerWith =
  (status) =>
  ({ response }) =>
    response.writeHead(status).end();

describe("logRequests", () => {
  describe("skip", () => {
    const skip = (_, path) => path === "/healthz";

    it("leaves a request its context and no line, also at a 503", async () => {
      const handler = ({ response, log }) => {
        log.info("checking");
        response.writeHead(503).end();
      };
      const { events } = await serve(handler, { skip, path: "/healthz?deep" });
      expect(events.map(({ message }) => message)).to.deep.equal(["checking"]);
      expect(events[0].fields.requestId).to.be.a("string");
      expect((await serve(answerWith(200), { skip })).events).to.have.length(1);
    });

    it("does not hold for a request that fails with an error", async () => {
      const handler = ({ response }) => {
        response.err = new Error("no database");
        response.writeHead(503).end();
      };
      const { line } = await serve(handler, { skip, path: "/healthz" });
      expect(line.error.message).to.equal("no database");
    });
  });

  it("adds what fields gives at the end, under the line's own", async () => {
    const fields = (request, response) => ({
      user: request.user,
      sent: response.statusCode,
      status: "mine",
      requestId: "mine",
    });
    const handler = ({ request, response }) => {
      request.user = 7;
      response.writeHead(201).end();
    };
    const { line } = await serve(handler, { fields });
    expect(line.fields).to.include({ user: 7, sent: 201, status: 201 });
    expect(line.fields.requestId).to.have.length(36);
  });

  it("takes an id from id, or else from the header", async () => {
    const id = ({ headers }) => headers["x-trace"];
    const own = await serve(answerWith(200), { id, headers: { "x-trace": "Root=1-a;Sampled=1", "x-request-id": "b" } });
    expect(own.line.fields.requestId).to.equal("Root=1-a;Sampled=1");
    expect((await own.answer).headers["x-request-id"]).to.equal("Root=1-a;Sampled=1");
    expect((await serve(answerWith(200), { id, headers: { "x-request-id": "b" } })).line.fields.requestId).to.equal(
      "b",
    );
  });

  const mistakes = {
    throws: throwing,
    "is async": async () => Promise.reject(new Error("late")),
    "gives nonsense": () => "line\nbreak",
  };
  for (const option of ["id", "fields", "level", "skip"]) {
    for (const [mistake, callback] of Object.entries(mistakes)) {
      if (option === "skip" && mistake === "gives nonsense") continue;
      it(`reports a ${option} that ${mistake}, and logs the line as usual`, async () => {
        const { line } = await serve(answerWith(404), { [option]: callback });
        expect(line.level).to.equal("warn");
        expect(line.fields.requestId).to.have.length(36);
        expect(failures()).to.have.length(1);
      });
    }
  }

  describe("level", () => {
    async function askedFor(handler) {
      const level = sinon.spy(() => undefined);
      const { line } = await serve(handler, { level, path: "/orders?page=2" });
      expect(level.callCount).to.equal(1);
      const [status, , details] = level.firstCall.args;
      return { status, ...details, level: line.level };
    }

    it("is told 499 if the client left before a status was sent", async () => {
      const asked = await askedFor(({ leave }) => leave());
      expect(asked).to.include({ status: 499, aborted: true, path: "/orders", error: undefined, level: "warn" });
      expect(asked.ms).to.be.above(0);
    });

    it("is told 500 and the error if a piped stream broke off the answer", async () => {
      const error = new Error("the disk failed");
      const asked = await askedFor(async ({ response }) => {
        const source = new Readable({ read() {} }).on("error", () => response.destroy());
        source.pipe(response);
        source.push("a part");
        await pause(5);
        source.destroy(error);
      });
      expect(asked).to.include({ status: 500, aborted: false, error, level: "error" });
    });

    it("switches off the line of a client that left, and not that of a late error", async () => {
      const handler = async ({ response, leave }) => {
        await leave();
        response.err = new Error("late");
      };
      const { events } = await serve(handler, { level: () => "off" });
      expect(events.map(({ level, error }) => [level, error.message])).to.deep.equal([["error", "late"]]);
    });
  });

  it("gives an error that came before the client left to the closing line, at level error", async () => {
    const handler = ({ leave }) => {
      addContext({ err: new Error("no database") });
      return leave();
    };
    const { events } = await serve(handler);
    expect(events).to.containSubset([
      { level: "error", message: "request aborted", error: { message: "no database" } },
    ]);
  });

  it("logs a late error once, at once behind tailSample, and not one that only says that the client left", async () => {
    const handler = async ({ request, response, leave }) => {
      await leave();
      const late = new Error("late");
      response.err = request.errored;
      response.err = AbortSignal.abort().reason;
      response.err = late;
      addContext({ err: late });
    };
    const { events } = await serve(handler, { operators: [tailSample()] });
    expect(events.map(({ message }) => message)).to.deep.equal(["request aborted", "error after the request ended"]);
    expect(events[1].fields).to.include({ method: "GET", path: "/orders", requestId: events[0].fields.requestId });
  });

  it("blames an abandoned upload on the client, whatever the body parser and the framework make of it", async () => {
    const { log, events } = pipeline();
    const logged = logRequests({ logger: log });
    const server = http.createServer((request, response) =>
      logged(request, response, () => {
        request.on("aborted", () => {
          response.writeHead(400).end();
          forNest(log).error(new Error("Request aborted"), "ExceptionsHandler");
        });
        client.destroy();
      }),
    );
    const client = http.request({ host: "127.0.0.1", port: (await listen(server)).port, method: "POST" });
    client.on("error", () => {}).write("a part");
    await until(() => events.length > 0);
    expect(events.map(({ level, message, fields }) => [level, message, fields.status])).to.deep.equal([
      ["warn", "request aborted", undefined],
    ]);
  });

  it("takes an error that is handed over just after a 500 was sent", async () => {
    const handler = ({ response }) => {
      response.writeHead(500).end();
      response.err = new Error("lost");
    };
    const { events } = await serve(handler);
    expect(events.map(({ message, error }) => [message, error.message])).to.deep.equal([["request completed", "lost"]]);
  });

  it("knows an event stream whose headers went to writeHead alone", async () => {
    const handler = ({ response, leave }) => {
      response.writeHead(200, { "Content-Type": "text/event-stream" }).flushHeaders();
      return leave();
    };
    expect((await serve(handler, { idHeader: false })).line.level).to.equal("info");
  });

  it("lets the latest addContext win on the closing line, and none from a fresh context reach it", async () => {
    const handler = ({ response }) => {
      withContext({}, () => addContext({ step: "inner", route: "/mine" }));
      addContext({ step: "outer" });
      withContext({}, () => addContext({ job: 1, err: new Error("the job's") }), { fresh: true });
      response.writeHead(500).end();
    };
    const { line } = await serve(handler);
    expect(line.fields).to.include({ step: "outer", route: "/mine" }).and.not.have.any.keys("job", "err");
  });

  it("logs a request whose client left during an earlier middleware", async () => {
    const { log, messages } = pipeline();
    const server = http.createServer(async (request, response) => {
      client.destroy();
      await once(response, "close");
      logRequests({ logger: log })(request, response);
    });
    const client = http.get({ host: "127.0.0.1", port: (await listen(server)).port }).on("error", () => {});
    await until(() => messages().length > 0);
    expect(messages()).to.deep.equal(["request aborted"]);
  });

  it("tells a whole answer, a client that leaves and a broken answer apart over HTTP/2", async () => {
    const { log, events } = pipeline();
    const logged = logRequests({ logger: log });
    const handlers = {
      "/whole": (response) => response.end("ok"),
      "/left": () => stream.close(http2.constants.NGHTTP2_CANCEL),
      "/broken": (response) => response.write("a part", () => response.destroy(new Error("lost"))),
    };
    const server = http2.createServer((request, response) =>
      logged(request, response, () => handlers[request.url](response)),
    );
    const session = http2.connect(`http://127.0.0.1:${(await listen(server)).port}`).on("error", () => {});
    cleanUps.push(() => session.destroy());
    let stream;
    for (const path of Object.keys(handlers)) {
      stream = session
        .request({ ":path": path })
        .on("error", () => {})
        .resume();
      await until(() => events.at(-1)?.fields.path === path);
    }
    expect(events.map(({ message, error }) => [message, error?.message])).to.deep.equal([
      ["request completed", undefined],
      ["request aborted", undefined],
      ["request failed", "lost"],
    ]);
  });
});

describe("logFetch", () => {
  it("takes skip, fields, id and level", async () => {
    const { log, events } = pipeline();
    const handle = logFetch(() => new Response("", { status: 404 }), {
      logger: log,
      skip: (_, path) => path === "/healthz",
      id: () => 7,
      fields: (request, response) => ({ via: request.method, sent: response.status }),
      level: (status) => (status === 404 ? "debug" : undefined),
    });
    await handle(new Request("http://shop.test/healthz"));
    await handle(new Request("http://shop.test/orders"));
    expect(events).to.have.length(1);
    expect(events[0]).to.containSubset({ level: "debug", fields: { requestId: "7", via: "GET", sent: 404 } });
  });

  it("ends when the client leaves, and gives a later error its own line, unless that is the abort", async () => {
    const { log, events } = pipeline();
    for (const errorOf of [() => new Error("late"), (signal) => signal.reason]) {
      const client = new AbortController();
      const handle = logFetch(
        async ({ signal }) => {
          client.abort("gone");
          throw errorOf(signal);
        },
        { logger: log },
      );
      await rejectionOf(handle(new Request("http://shop.test/", client)));
    }
    expect(events.map(({ level, message }) => `${level} ${message}`)).to.deep.equal([
      "warn request aborted",
      "error error after the request ended",
      "warn request aborted",
    ]);
  });
});

describe("forFastify, in an instance that has not announced it", () => {
  it("has a context from the request's child to its closing line, and none after", async () => {
    const { log, events } = pipeline();
    await withContext({ service: 1 }, async () => {
      const child = forFastify(log).child({ reqId: "req-1" });
      await null;
      addContext({ user: 7 });
      child.info({ res: { statusCode: 503 }, responseTime: 1 }, "request completed");
      expect(getContext()).to.deep.equal({ service: 1 });
    });
    expect(events[0]).to.containSubset({ level: "error", fields: { service: 1, reqId: "req-1", user: 7 } });
  });
});

describe("forNest", () => {
  const levelsUnder = (value) => {
    sinon.stub(process, "env").value({ ...process.env, NEST_LOG_LEVEL: value });
    const { log, messages } = pipeline();
    const service = forNest(log);
    for (const name of ["verbose", "debug", "log", "warn", "error", "fatal"]) service[name](name);
    return messages().join();
  };

  for (const [value, expected] of [
    ["warn", "warn,error,fatal"],
    ["Debug, error", "debug,error,fatal"],
    [">=error", "error,fatal"],
    [">warn", "error,fatal"],
    [">fatal", ""],
  ])
    it(`obeys NEST_LOG_LEVEL=${value}`, () => expect(levelsUnder(value)).to.equal(expected));

  it("reports a NEST_LOG_LEVEL that is none, and logs every level", () => {
    expect(levelsUnder("info")).to.equal("verbose,debug,log,warn,error,fatal");
    expect(failures()[0].message).to.include('but is "info"');
  });

  it("leaves the error of Nest's default filter to the closing line, unless that is off", async () => {
    const handler = ({ response, log }) => {
      response.writeHead(500).end();
      forNest(log).error(new Error("lost"), undefined, "ExceptionsHandler");
    };
    const told = async (options) =>
      (await serve(handler, options)).events.map(({ logger, error }) => [logger, error.message]);
    expect(await told()).to.deep.equal([["", "lost"]]);
    expect(await told({ level: () => "off" })).to.deep.equal([["ExceptionsHandler", "lost"]]);
  });
});
