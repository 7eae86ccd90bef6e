import { expect } from "chai";
import { toOtlp } from "rxlog";
import { dropped, failures, itSlowly, pipeline, range, runProgram } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

const recordsOf = ({ body }) => JSON.parse(body).resourceLogs[0].scopeLogs.flatMap(({ logRecords }) => logRecords);

describe("toOtlp", () => {
  it("keeps what has no exact type, and an id that is none", async () => {
    const server = await httpReceiver();
    const { log } = pipeline([toOtlp({ url: server.url })]);
    log.info("\ud800", { a: 2n ** 62n, b: 2n ** 64n, c: NaN, d: null, trace_id: "oops" });
    await log.close();
    const [{ body, attributes }] = recordsOf(server.requests[0]);
    expect([body, ...attributes.map(({ value }) => value)]).to.deep.equal([
      { stringValue: "\ufffd" },
      { intValue: "4611686018427387904" },
      { stringValue: "18446744073709551616" },
      { doubleValue: "NaN" },
      {},
      { stringValue: "oops" },
    ]);
  });

  it("retries only what the specification allows, and counts a partial success", async () => {
    const partial = JSON.stringify({
      partialSuccess: { rejectedLogRecords: "1", errorMessage: "too old for key hunter2" },
    });
    const answers = [[503], [500], [200, partial]];
    const server = await httpReceiver((response, index) =>
      response.writeHead(answers[index][0]).end(answers[index][1]),
    );
    const { log } = pipeline([toOtlp({ url: server.url, batch: { size: 2 }, headers: { key: "hunter2" } })]);
    range(4).forEach(() => log.info("m"));
    await log.close();
    expect([server.requests.length, dropped()]).to.deep.equal([3, 3]);
    expect(failures().at(-1).message).to.equal("the receiver refused 1 of 2 records: too old for key …");
  });

  it("links a trace only with its id, takes numeric flags, and has no empty key", async () => {
    const server = await httpReceiver();
    const { log } = pipeline([toOtlp({ url: server.url })]);
    const [traceId, spanId] = ["4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"];
    log.info("a", { spanId, traceFlags: 1, "": { "": 1 } });
    log.info("b", { traceId, spanId, traceFlags: 1 });
    await log.close();
    const [a, b] = recordsOf(server.requests[0]);
    expect(a).not.to.have.any.keys("spanId", "flags");
    expect(JSON.stringify(a).match(/(?<="key":")\w*/g)).to.deep.equal(["spanId", "traceFlags", "field_", "_"]);
    expect(b).to.deep.include({ traceId, spanId, flags: 1, attributes: [] });
  });

  it("gives a refusal's message, and reads a partial success of megabytes", async () => {
    const partial = (size) =>
      JSON.stringify({ partialSuccess: { rejectedLogRecords: 2, errorMessage: "x".repeat(size) } });
    const answers = [
      [400, '{"code":3,"message":"too old"}'],
      [200, partial(3e6)],
      [200, partial(5e6)],
    ];
    const server = await httpReceiver((response, index) =>
      response.writeHead(answers[index][0]).end(answers[index][1]),
    );
    const { log } = pipeline([toOtlp({ url: server.url, batch: { size: 3 } })]);
    range(9).forEach(() => log.info("m"));
    await log.close();
    expect([dropped(), ...failures().map(({ message }) => message.replace(/x+/, "x"))]).to.deep.equal([
      7,
      "the receiver answered HTTP 400: too old",
      "the receiver refused 2 of 3 records: x…",
      "the receiver refused 2 of 3 records: its reply was cut short",
    ]);
  });

  const badValues = {
    OTEL_EXPORTER_OTLP_PROTOCOL: "grpc",
    OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: "collector:4318",
    OTEL_EXPORTER_OTLP_TIMEOUT: "10s",
    OTEL_EXPORTER_OTLP_COMPRESSION: "zstd",
    OTEL_EXPORTER_OTLP_HEADERS: "hunter2",
    OTEL_EXPORTER_OTLP_LOGS_HEADERS: "key=hunter2%0Ax",
    OTEL_RESOURCE_ATTRIBUTES: "a=b,c",
    OTEL_BLRP_MAX_QUEUE_SIZE: "0",
    OTEL_BLRP_SCHEDULE_DELAY: "-1",
    OTEL_SDK_DISABLED: "yes",
    OTEL_LOGS_EXPORTER: "oltp",
  };

  it("warns of each variable that it cannot use, and sends all the same", async () => {
    const { url, requests } = await httpReceiver();
    const { stdout } = await runProgram(
      'diagnostics$.subscribe(({ error }) => console.log(error.message)); log$.pipe(toOtlp()).subscribe(); log.info("m");',
      { env: { OTEL_EXPORTER_OTLP_ENDPOINT: url, ...badValues } },
    );
    expect(stdout.match(/OTEL_\w+(?=.*It is ignored$)/gm)).to.have.members(Object.keys(badValues));
    expect([requests.length, stdout.includes("hunter2")]).to.deep.equal([1, false]);
  });

  itSlowly("follows the OTEL variables", async () => {
    const { url, requests } = await httpReceiver();
    const run = (env) =>
      runProgram('log$.pipe(toOtlp()).subscribe(); log.info("m");', {
        env: { OTEL_EXPORTER_OTLP_ENDPOINT: `${url}/base/`, ...env },
      });
    await run({
      OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: "",
      OTEL_EXPORTER_OTLP_HEADERS: "a=b%20c, d=e=",
      OTEL_EXPORTER_OTLP_COMPRESSION: "gzip",
      OTEL_SERVICE_NAME: "shop",
      OTEL_RESOURCE_ATTRIBUTES: "service.name=other,zone=eu",
    });
    await run({ OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: `${url}/exact` });
    await run({ OTEL_SDK_DISABLED: "TRUE" });
    await run({ OTEL_LOGS_EXPORTER: "none" });
    expect(requests.map((request) => request.url)).to.deep.equal(["/base/v1/logs", "/exact"]);
    expect(requests[0].headers).to.include({ a: "b c", d: "e=", "content-encoding": "gzip" });
    expect(
      JSON.parse(requests[0].body).resourceLogs[0].resource.attributes.map(({ value }) => value.stringValue),
    ).to.deep.equal(["shop", "eu", "rxlog", "nodejs", requests[0].headers["user-agent"].match(/[\d.]+/)[0]]);
  });

  it("takes no HTML page for a success", async () => {
    const server = await httpReceiver((response) =>
      response.setHeader("content-type", "text/html").end("<html>Sign in</html>"),
    );
    const { log } = pipeline([toOtlp({ url: server.url })]);
    log.info("lost");
    await log.close();
    expect([failures().length, dropped()]).to.deep.equal([1, 1]);
  });

  it("tells equal records of one millisecond apart, and gives each name a letter", async () => {
    const server = await httpReceiver();
    const { log } = pipeline([toOtlp({ url: server.url })], { clock: () => 5 });
    range(3).forEach(() => log.info("same", { 名前: 1 }));
    await log.close();
    const records = recordsOf(server.requests[0]);
    expect(new Set(records.map((record) => JSON.stringify(record))).size).to.equal(3);
    expect(records[0].attributes[0].key).to.equal("field_名前");
  });

  it("has an error's causes in its stack trace", async () => {
    const server = await httpReceiver();
    const { log } = pipeline([toOtlp({ url: server.url })]);
    log.error(new Error("outer", { cause: new Error("inner") }));
    await log.close();
    const { value } = recordsOf(server.requests[0])[0].attributes.find(({ key }) => key === "exception.stacktrace");
    expect(value.stringValue).to.match(/outer[^]*inner/);
  });

  it("obeys the limits on attributes that the environment sets", async () => {
    const server = await httpReceiver();
    const env = { OTEL_ATTRIBUTE_COUNT_LIMIT: "2", OTEL_LOGRECORD_ATTRIBUTE_VALUE_LENGTH_LIMIT: "3" };
    await runProgram(
      `log$.pipe(toOtlp({ url: "${server.url}" })).subscribe(); log.info("m", { a: "abcdef", b: 1, c: 2 });`,
      { env },
    );
    expect(recordsOf(server.requests[0])[0]).to.deep.include({
      attributes: [
        { key: "a", value: { stringValue: "abc" } },
        { key: "b", value: { intValue: "1" } },
      ],
      droppedAttributesCount: 1,
    });
  });
});
