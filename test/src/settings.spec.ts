// Settings that are easily got wrong: each works, or is refused with a hint.
import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import {
  createCheck,
  flush,
  json,
  logfmt,
  pattern,
  text,
  toConsole,
  toFile,
  toFilePerEvent,
  toRollingFile,
} from "rxlog";
import { captureConsole } from "rxlog/sources";
import { logEvent } from "rxlog/testing";
import sinon from "sinon";
import {
  cleanUps,
  eventOf,
  linesOf,
  pipeline,
  program,
  range,
  readLines,
  runProgram,
  start,
  startProgram,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";

const event = logEvent({ time: Date.UTC(2026, 2, 1, 9, 30, 0, 7), message: "up" });

describe("a time layout", () => {
  const formats = {
    text: (time) => text({ time, timeZone: "UTC" }),
    logfmt: (time) => logfmt({ time }),
    json: (time) => json({ time }),
    pattern: (time) => pattern(`{time:${time}} {message}`, { timeZone: "UTC" }),
  };
  for (const [name, formatWith] of Object.entries(formats)) {
    it(`may be iso or epoch in ${name}, and is refused if it is of another grammar`, () => {
      expect(formatWith("iso")(event)).to.include("2026-03-01T09:30:00.007Z");
      expect(formatWith("epoch")(event)).to.include("1772357400007");
      expect(() => formatWith("YYYY-MM-DD")).to.throw('write "%Y-%m-%d');
      expect(() => formatWith("%F HH:mm")).to.throw('write "%Y-%m-%d');
      expect(() => formatWith("unix")).to.throw('"iso", "epoch" or strftime flags');
    });
  }

  it("may not be empty in json", () => expect(() => json({ time: "" })).to.throw("time must be"));

  it("has microseconds while a sink prints them, but not under a fake clock", async () => {
    const path = temporaryPath();
    const { log, events, subscription } = pipeline([toFile(path, { format: pattern("{time:%f}") })]);
    for (const n of range(20)) log.info(n);
    await flush();
    expect(readLines(path).filter((line) => !line.endsWith("000"))).not.to.be.empty;

    const clock = sinon.useFakeTimers({ now: Date.now(), toFake: ["Date"] });
    log.info("fake");
    expect(events.at(-1).time).to.equal(clock.now);
    clock.restore();
    subscription.unsubscribe();
    const after = pipeline();
    for (const n of range(20)) after.log.info(n);
    expect(after.events.filter(({ time }) => !Number.isInteger(time))).to.deep.equal([]);
  });
});

describe("a pattern", () => {
  it("of another logger is refused without its dialect, and a percent sign beside a name is text", () => {
    for (const layout of ["%H:%M:%S [%l] %v", "%+", "%datetime{%H:%m} %msg"])
      expect(() => pattern(layout)).to.throw("give the option dialect");
    expect(() => pattern("{message}", { levels: { error: "%v" } })).to.throw("give the option dialect");
    expect(pattern("100%d {message}")(event)).to.equal("100%d up");
  });

  it("prints everything once with elog's %e", () => {
    const first = new TypeError("request failed", { cause: new Error("connection refused") });
    for (const logged of [
      eventOf("m", first, new Error("rollback failed")),
      eventOf("m", { err: first }, { other: new Error("rollback failed") }),
    ]) {
      const line = pattern("%v %e", { dialect: "elog" })({ ...logged, level: "error" });
      for (const part of ["request failed", "TypeError", "connection refused", "rollback failed"])
        expect(line.split(part), part).to.have.length(2);
      expect(line).to.include("settings.spec");
    }
  });

  it("prints everything once with spdlog's %&", () => {
    for (const layout of ["%v [%&]", "[%&] %v"]) {
      const line = pattern(layout, { dialect: "spdlog" })(eventOf("m", { user: 7, err: new Error("lost") }));
      expect(line).to.include("[user=7]");
      for (const part of ["user=7", "lost"]) expect(line.split(part), part).to.have.length(2);
    }
  });
});

describe("text's hide", () => {
  it("leaves fields out, also nested ones", () => {
    const fields = { requestId: "r", req: { url: "/", headers: {} }, n: 1 };
    expect(text({ hide: ["requestId", "req.headers"] })({ ...event, fields })).to.match(/ up req=\{"url":"\/"\} n=1$/);
  });
});

describe("an error with a hidden part", () => {
  it("is printed once", () => {
    expect(text({ hide: ["err.stack"] })(eventOf("m", { err: new Error("lost") })).split("lost")).to.have.length(2);
  });
});

describe("a path that starts with a variable", () => {
  it("is refused as a shell writes it", () => {
    for (const open of [toFile, toRollingFile, toFilePerEvent])
      for (const path of ["$LOGDIR/app.log", "%LOGDIR%\\app.log"]) expect(() => open(path)).to.throw("Write ${NAME}");
  });

  it("is filled in as a config writes it, if the variable is set", async () => {
    const folder = temporaryFolder();
    expect(() => toFile("${RXLOG_TEST_FOLDER}/app.log")).to.throw("RXLOG_TEST_FOLDER, which is not set");
    sinon.stub(process, "env").value({ RXLOG_TEST_FOLDER: folder });
    pipeline([toFile("${RXLOG_TEST_FOLDER}/app.log")]).log.info("m");
    await flush();
    expect(readLines(join(folder, "app.log"))).to.have.length(1);
  });
});

describe("a check", () => {
  it("logs the error and the fields that follow its note", () => {
    const { log, events } = pipeline();
    const [check, error] = [createCheck(log), new Error("no such file")];
    expect(() => check(false, "open", error, { path: "a" }))
      .to.throw("check failed: open")
      .with.property("cause", error);
    expect(() => check.equal(1, 2, error)).to.throw(/=== 2$/);
    expect(events.map((each) => each.error.cause.message)).to.deep.equal(["no such file", "no such file"]);
    expect(events[0].fields).to.deep.equal({ path: "a" });
  });
});

describe("toConsole", () => {
  it("calls the console's methods with output: console, and never feeds captureConsole", () => {
    const calls = [];
    for (const name of ["debug", "log", "warn", "error"])
      sinon.stub(console, name).callsFake((...args) => calls.push([name, ...args]));
    const { log, events } = pipeline([toConsole({ output: "console", color: false, format: pattern("{message}") })]);
    const capture = captureConsole(log);
    cleanUps.push(() => capture.unsubscribe());
    for (const level of ["trace", "info", "warn", "fatal"]) log[level](`100%% ${level}`);
    capture.unsubscribe();
    sinon.restore();
    expect(calls).to.deep.equal([
      ["debug", "100%% trace"],
      ["log", "100%% info"],
      ["warn", "100%% warn"],
      ["error", "100%% fatal"],
    ]);
    expect(events).to.have.length(4);
    expect(() => toConsole({ output: "console", flush: "auto" })).to.throw(
      'flush must be left out if output is "console"',
    );
  });

  it("takes ANSI codes, and a default colour for the rest of the line", async () => {
    const { stdout } = await runProgram(String.raw`
      const colors = { info: "\x1b[38;5;208m", warn: "bold 4;35", default: "cyan" };
      log$.pipe(toConsole({ color: true, colors, format: pattern("a {color}{level}{/color} b") })).subscribe();
      log.info("m"); log.warn("m");`);
    expect(linesOf(stdout)).to.deep.equal([
      "\x1b[36ma \x1b[38;5;208minfo\x1b[0m\x1b[36m b\x1b[39m",
      "\x1b[36ma \x1b[1m\x1b[4;35mwarn\x1b[0m\x1b[36m b\x1b[39m",
    ]);
    expect(() => toConsole({ colors: { info: "\x1b[2J" } })).to.throw("ANSI codes");
  });

  it("leaves Node able to follow a symbolic link, when stdout is a pipe", async () => {
    const folder = temporaryFolder();
    fs.mkdirSync(join(folder, "real"));
    fs.writeFileSync(join(folder, "real/index.cjs"), "module.exports = __dirname;");
    fs.symlinkSync("real", join(folder, "linked"));
    const main = program(
      `log$.pipe(toConsole()).subscribe(); console.log((await import("./linked/index.cjs")).default);`,
      "main.mjs",
      folder,
    );
    expect((await start(process.execPath, [main]).done).stdout).to.match(/real\n$/);
  });
});

describe("importing rxlog", () => {
  it("leaves stdin blocking", async () => {
    const { child, output, done } = startProgram(`import fs from "node:fs";
      import "rxlog/config"; import "rxlog/sources"; import "rxlog/servers";
      fs.writeSync(1, fs.readFileSync("/proc/self/fdinfo/0", "utf8").match(/flags:\\s*(\\d+)/)[1] + "\\n");
      fs.writeSync(1, fs.readFileSync(0));`);
    await until(() => output.stdout.includes("\n"));
    child.stdin.end("the input");
    const [flags, input] = (await done).stdout.split("\n");
    expect(parseInt(flags, 8) & fs.constants.O_NONBLOCK).to.equal(0);
    expect(input).to.equal("the input");
  });
});
