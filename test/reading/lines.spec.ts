import { join } from "node:path";
import { expect } from "chai";
import { json, logfmt, pattern, text } from "rxlog";
import { logWritable } from "rxlog/sources";
import { pipeline, readLines, root } from "../support/index.js";
import { eventOfLine, eventsOf, stated } from "./support.js";

const ISO = "2026-03-01T09:30:00.123Z";
const TIME = Date.parse(ISO);

describe("reading a line", () => {
  readLines(join(root, "test/vectors/log-formats.jsonl")).forEach((sample, index) => {
    const { format, line, ...expected } = JSON.parse(sample);
    it(`reads ${format}, sample ${index}`, async () => {
      expect((await eventsOf(line)).map(stated)).to.deep.equal([expected]);
    });
  });

  const others = [
    ["Python's text", "2026-03-01 09:30:00,123 - app.db - ERROR - m", { time: TIME, level: "error", logger: "app.db" }],
    ["Python's default", "WARNING:root:m", { level: "warn", logger: "root" }],
    ["Python's numbers", '{"level":20,"levelname":"INFO","name":"a","message":"m"}', { level: "info", logger: "a" }],
    ["Monolog", '{"message":"m","level":400,"level_name":"ERROR"}', { level: "error" }],
    ["spdlog", "[2026-03-01 09:30:00.123] [db] [error] m", { time: TIME, level: "error", logger: "db" }],
    ["logback", "2026-03-01 09:30:00.123 [main] ERROR m", { level: "error", logger: "", message: "[main] m" }],
    ["klog", "E0301 09:30:00.123456       1 main.go:42] m", { level: "error", lacks: ["time"] }],
    ["Rust's tracing", `{"timestamp":"${ISO}","level":"WARN","fields":{"message":"m","id":7}}`, { fields: { id: 7 } }],
    ["GELF", '{"short_message":"m","level":3,"timestamp":1772357400.123}', { time: TIME, level: "error" }],
    ["nested ECS", '{"log":{"level":"warn","logger":"a"},"message":"m"}', { level: "warn", logger: "a", fields: {} }],
    ["a CLEF template", `{"@t":"${ISO}","@mt":"{A} of {B}","A":"m"}`, { message: "m of {B}" }],
    ["logfmt with a flag", "level=error msg=m retry a.b=007", { fields: { retry: true, a: { b: "007" } } }],
    ["structured syslog", `<11>1 ${ISO} - - - db [x@1 a="\\"b"] m`, { logger: "db", fields: { a: '"b' } }],
    ["JSON in syslog", `${ISO} web api[7]: {"level":50,"msg":"m"}`, { time: TIME, level: "error" }],
    ["pino's name by a label", '{"level":"info","pid":1,"hostname":"h","name":"api","msg":"m"}', { logger: "api" }],
    ["colour", `\x1b[2m${ISO}\x1b[22m \x1b[31mERROR\x1b[39m m`, { time: TIME, level: "error" }],
    ["a coloured level", '{"level":"\\u001b[31merror\\u001b[39m","message":"m"}', { level: "error" }],
    ["Celery", "[2026-03-01 09:30:00,123: ERROR/MainProcess] m", { time: TIME, level: "error", logger: "MainProcess" }],
    ["Laravel", "[2026-03-01 09:30:00] production.ERROR: m", { level: "error", logger: "production" }],
    ["MySQL", `${ISO} 0 [ERROR] m`, { level: "error", message: "0 m" }],
    ["logrus at a terminal", "ERRO[0000] m", { level: "error", fields: { date: "0000" } }],
    ["gunicorn", `[${ISO}] [7] [CRITICAL] m (pid:8)`, { level: "fatal", logger: "", message: "[7] m (pid:8)" }],
    [
      "a time with no date",
      "09:30:00.123 ERROR m",
      { level: "error", lacks: ["time"], fields: { date: "09:30:00.123" } },
    ],
    ["a logger named like a level", `[${ISO}] [trace] [error] m`, { level: "error", logger: "trace" }],
    ["a zone's name", "2026-03-01 10:30:00.123 CET ERROR m", { time: TIME, level: "error" }],
    ["a zone's name with several meanings", "2026-03-01 10:30:00 IST ERROR m", { lacks: ["time"], level: "error" }],
    ["the afternoon", "2026-03-01 09:30:00.123 PM ERROR m", { time: TIME + 12 * 3_600_000, level: "error" }],
    ["a small number as no level", '{"level":3,"time":1772357400,"msg":"m"}', { lacks: ["level"] }],
    ["a repeated parameter", `<11>1 ${ISO} - - - - [x@1 a="1" a="2"] m`, { fields: { a: ["1", "2"] } }],
    ["text in the journal", '{"PRIORITY":"6","MESSAGE":"ERROR:root:m"}', { level: "error", logger: "root" }],
    ["text in syslog", `${ISO} web api[7]: level=error msg=m`, { time: TIME, level: "error" }],
    ["syslog's own error", `<11>1 ${ISO} - - - - - INFO: m`, { level: "error", message: "INFO: m" }],
    ["a field named app", `level=info app=a msg="ERROR: m"`, { level: "info", message: "ERROR: m" }],
    ["a prefix", `api-1  | level=warn msg=m`, { level: "warn", fields: { container: "api-1" } }],
  ];
  for (const [name, line, expected] of others)
    it(`reads ${name}`, async () => expect(await eventOfLine(line)).to.deep.include({ message: "m", ...expected }));

  for (const time of [TIME / 1000, TIME, TIME * 1000, TIME * 1e6, `${TIME}`, "2026-03-01 10:30:00.123 +0100"])
    it(`reads the time ${JSON.stringify(time)}`, async () => {
      expect((await eventOfLine(JSON.stringify({ ts: time }))).time).to.be.closeTo(TIME, 0.001);
    });

  for (const time of [12, 1e10 + 1, "soon", "2026-02-30T09:30:00.123Z", "2026-03-01T09:30:00.1x3Z", "01/03/2026"])
    it(`makes no time of ${JSON.stringify(time)}, and keeps it`, async () => {
      const event = await eventOfLine(JSON.stringify({ level: "warn", msg: "m", time }));
      expect(event).to.deep.include({ lacks: ["time"], fields: { time } });
    });

  it("reads a time with no offset in the given zone, on each side of a change", async () => {
    const events = await eventsOf(["2026-03-29 01:59:00 INFO a", "2026-03-29 03:00:00 INFO b"], {
      timeZone: "Europe/Paris",
    });
    expect(events.map(({ time }) => new Date(time).toISOString().slice(11, 16))).to.deep.equal(["00:59", "01:00"]);
  });

  it("lets no field displace the envelope", async () => {
    const [twice, implausible, later] = await eventsOf([
      `{"level":50,"time":${TIME},"level":"gold","time":12,"msg":"m"}`,
      `{"time":12,"timestamp":"${ISO}","level":"gold","severity":"ERROR","message":"m"}`,
      `{"event":"click","severity":"info","level":"error","ts":${TIME},"msg":"m"}`,
    ]);
    for (const event of [twice, implausible, later])
      expect(stated(event)).to.deep.equal({ time: TIME, level: "error", message: "m" });
    expect([twice.fields, implausible.fields]).to.deep.equal(Array(2).fill({ level: "gold", time: 12 }));
    expect(later.fields).to.deep.equal({ event: "click", severity: "info" });
  });

  it("prints no part that a line lacked, in any format", async () => {
    const event = await eventOfLine('{"msg":"m","a":1}');
    const formats = [json(), json({ shape: "clef" }), logfmt(), text(), pattern("{time}|{LEVEL}|{message}")];
    expect(formats.map((format) => format(event))).to.deep.equal([
      '{"msg":"m","a":1}',
      '{"@m":"m","a":1}',
      "msg=m a=1",
      "m a=1",
      "||m",
    ]);
  });

  it("takes the keys of a format that it does not know", async () => {
    const keys = { time: "when", level: "how", message: "body.text" };
    const event = await eventOfLine(`{"when":"${ISO}","how":"warn","body":{"text":"m"},"msg":"other"}`, { keys });
    expect(stated(event)).to.deep.equal({ time: TIME, level: "warn", message: "m" });
    expect(event.fields.msg).to.equal("other");
  });

  it("gives logWritable's events the present where their lines have no time", () => {
    const { log, events } = pipeline();
    logWritable(log).write("level=error msg=m\n");
    expect(events[0]).to.include({ level: "error", message: "m" }).and.not.have.property("lacks");
    expect(events[0].time).to.be.closeTo(Date.now(), 5000);
  });
});

describe("reading lines that belong together", () => {
  const stacks = {
    Node: ["TypeError: bad", "    at f (/a.js:1:1)"],
    Java: ["java.io.IOException: bad", "\tat a.B.c(B.java:3)", "Caused by: a.DiskError: full", "\t... 3 more"],
    Python: ["Traceback (most recent call last):", '  File "a.py", line 3, in f', "    g()", "ValueError: bad"],
    Go: ["main.pay", "\t/app/main.go:42"],
  };
  for (const [name, stack] of Object.entries(stacks))
    for (const prefix of ["", `${ISO} stderr F `])
      it(`gives a stack of ${name} to the line before it${prefix && ", behind a prefix"}`, async () => {
        const events = await eventsOf([`${ISO} ERROR a`, ...stack, `${ISO} INFO b`].map((line) => prefix + line));
        expect(events.map(({ message }) => message)).to.deep.equal(["a", "b"]);
        expect(events[0].error.stack).to.include(stack[1]);
        expect(events[0].error.message).to.equal(name === "Go" ? "" : "bad");
        expect(events[0].error.cause?.message).to.equal(name === "Java" ? "full" : undefined);
      });

  it("gives a crash to no line below warn, so that no level hides it", async () => {
    const [info, ...crash] = await eventsOf([`${ISO} INFO a`, ...stacks.Python]);
    expect(info).to.include({ message: "a" }).and.not.have.property("error");
    expect(crash.map(stated)).to.deep.equal(stacks.Python.map((message) => ({ time: null, level: null, message })));
  });

  it("reads Python's chain of exceptions from its end", async () => {
    const link = ["", "The above exception was the direct cause of the following exception:", ""];
    const last = [...stacks.Python.slice(0, -1), "app.NotFound: gone"];
    const [{ error }, ...rest] = await eventsOf([`${ISO} ERROR a`, ...stacks.Python, ...link, ...last]);
    expect([error.name, error.message, error.cause.name, rest]).to.deep.equal([
      "app.NotFound",
      "gone",
      "ValueError",
      [],
    ]);
  });

  it("prints Python's stack with its indentation, and its headline once", async () => {
    const event = await eventOfLine([`${ISO} ERROR a`, ...stacks.Python]);
    const frames = stacks.Python.slice(0, -1).map((line) => `        ${line}`);
    expect(text()(event).split("\n").slice(1)).to.deep.equal(["    ValueError: bad", ...frames]);
  });

  it("reads Go's panic", async () => {
    const stack = [
      "goroutine 1 [running]:",
      "main.pay({0x1, 0x2}, 0x3?)",
      "\t/app/main.go:42 +0x1d",
      "created by main.main in goroutine 1",
    ];
    const [event, ...rest] = await eventsOf(["panic: bad", "", ...stack]);
    expect([event.level, event.error.stack, rest]).to.deep.equal(["fatal", stack.join("\n"), []]);
  });

  it("finds a record that is indented, or follows a progress bar", async () => {
    const events = await eventsOf([`${ISO} INFO a`, `  ${ISO} ERROR b`, `10%\r99%\r${ISO} ERROR c`]);
    expect(events.map(({ level, message }) => `${level} ${message}`)).to.deep.equal([
      "info a",
      "error b",
      "info 10%\r99%",
      "error c",
    ]);
  });

  it("gives no container's stack to another's line", async () => {
    const events = await eventsOf([`a-1  | ${ISO} INFO a`, "b-1  | Error: bad", "b-1  |     at f (/a.js:1:1)"]);
    expect(events.map(({ error }) => error?.stack)).to.deep.equal([undefined, "Error\n    at f (/a.js:1:1)"]);
  });

  it("unfolds the causes of pino's errors", async () => {
    const stack = "Error: a\n    at f (/a.js:1:1)\ncaused by: TypeError: b\n    at g (/a.js:2:2)";
    const { error } = await eventOfLine(JSON.stringify({ level: 50, err: { type: "Error", message: "a: b", stack } }));
    expect([error.message, error.cause.name, error.cause.message]).to.deep.equal(["a", "TypeError", "b"]);
  });

  it("joins what a runtime has split, for each stream by itself, and keeps a last piece", async () => {
    const docker = (log) => JSON.stringify({ log, stream: "stdout", time: ISO });
    const events = await eventsOf([
      `${ISO} stdout P {"level":50,`,
      `${ISO} stderr F other`,
      `${ISO} stdout F "msg":"whole"}`,
      docker("sp"),
      docker("lit\n"),
      `${ISO} stdout P last`,
    ]);
    expect(events.map(({ message }) => message)).to.deep.equal(["other", "whole", "split", "last"]);
  });

  it("joins no more than a thousand lines, and loses none", async () => {
    const events = await eventsOf([`${ISO} INFO a`, ...Array(1002).fill("  more")]);
    expect(events.map(({ message }) => message.split("\n").length)).to.deep.equal([1001, 1, 1]);
  });
});
