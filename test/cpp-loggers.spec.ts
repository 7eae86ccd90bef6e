import { join } from "node:path";
import { expect } from "chai";
import { pipe } from "rxjs";
import {
  createCheck,
  everyN,
  levelAtLeast,
  LogBuffer,
  pattern,
  toBuffer,
  toFile,
  toFilePerEvent,
  toRollingFile,
} from "rxlog";
import { filesIn, pipeline, readLines, temporaryFolder } from "./support/index.js";

const clock = () => Date.UTC(2026, 2, 1, 9, 30, 0, 123);
const layout = (text, dialect?) => pattern(text, { dialect, timeZone: "UTC" });
const site = (pieces) =>
  new RegExp(`^${pieces.map((piece) => piece.replace(/[[\]+.]/g, "\\$&")).join(String.raw`\d+`)}$`);

/** Runs a set-up in a folder, and returns each file's lines. */
async function filesOf(sinkIn, use, options = {}) {
  const folder = temporaryFolder();
  const { log } = pipeline([sinkIn((name) => join(folder, name))], { clock, ...options });
  use(log);
  await log.close();
  return Object.fromEntries(filesIn(folder).map((name) => [name, readLines(join(folder, name))]));
}

describe("the typical set-up of", () => {
  it("babylon: an asynchronous, dated file, and levels by hierarchy", async () => {
    const files = await filesOf(
      (at) =>
        toRollingFile(at("app.log.%Y-%m-%d"), {
          background: true,
          maxFiles: 7,
          timeZone: "UTC",
          format: layout("{LEVEL} {time:%F %T.%f} {logger}] {message}"),
        }),
      (log) => (log.setLevels("*=warn,db*=info"), log.info("quiet"), log.child("db.pool").info("%d open", 3)),
    );
    expect(files).to.deep.equal({ "app.log.2026-03-01": ["INFO 2026-03-01 09:30:00.123000 db.pool] 3 open"] });
  });

  it("async_logger: a ring buffer before a daily file", async () => {
    const files = await filesOf(
      (at) =>
        toRollingFile(at("%Y-%m-%d.log"), {
          background: { capacity: "1MB" },
          timeZone: "UTC",
          format: layout("{time:%T} [{level}] {message}"),
        }),
      (log) => log.info("value {}", 42),
    );
    expect(files).to.deep.equal({ "2026-03-01.log": ["09:30:00 [info] value 42"] });
  });

  it("Serenity: numbered files and its default pattern", async () => {
    const files = await filesOf(
      (at) =>
        toRollingFile(at("base.txt"), {
          naming: "numbered",
          maxSize: 60,
          maxFiles: 5,
          flush: { interval: "500ms" },
          format: layout("|%l| %k [%N]: %+", "serenity"),
        }),
      (log) => (log.info("{:*^5}", 1), log.warn("two")),
      { name: "shop" },
    );
    expect(files).to.deep.equal({
      "base_01.txt": ["|I| Sun 01Mar26 09:30:00 [shop]: **1**"],
      "base.txt": ["|W| Sun 01Mar26 09:30:00 [shop]: two"],
    });
  });

  it("elog4cpp: its default line, with the call site", async () => {
    const { "app.log": lines } = await filesOf(
      (at) => toFile(at("app.log"), { background: true, format: layout("[%n][%T][%L][%F][func:%f]: %v", "elog") }),
      function main(log) {
        log.info("hello {}", "elog");
      },
      { name: "elog", callSite: true },
    );
    expect(lines[0]).to.match(
      site(["[elog][2026-03-01 09:30:00 +00][INFO][cpp-loggers.spec.ts:", "][func:main]: hello elog"]),
    );
  });

  it("LogIt++: a dated file, and a file for each error", async () => {
    const format = layout("%H:%M:%S.%e | %^%N([%f])%v%$", "logit");
    const files = await filesOf(
      (at) =>
        pipe(
          toRollingFile(at("%F.log"), { format, maxAge: "30d", timeZone: "UTC" }),
          levelAtLeast("error"),
          toFilePerEvent(at("."), { format }),
        ),
      (log) => (log.info(""), log.error("%.2f left", 1.5)),
      { callSite: true },
    );
    expect(Object.values(files)).to.have.deep.members([
      ["09:30:00.123 | [cpp-loggers.spec.ts]", "09:30:00.123 | 1.50 left"],
      ["09:30:00.123 | 1.50 left"],
    ]);
  });

  it("Easylogging++: occasional and verbose logs, and a timed scope", async () => {
    const files = await filesOf(
      (at) => toFile(at("myeasylog.log"), { format: layout("%datetime %level [%logger] %msg", "easylogging") }),
      (log) => {
        const occasional = log.via(everyN(2));
        log.setVerbosity(1);
        for (const n of [1, 2]) [occasional.warn("hit %v", n), log.verbose(n, "detail")];
        log.timer("work").stop();
      },
    );
    const lines = ["VERBOSE [default] detail", "WARNING [default] hit 2", "INFO [default] Executed [work] in [0 ms]"];
    expect(files).to.deep.equal({ "myeasylog.log": lines.map((line) => `2026-03-01 09:30:00,123 ${line}`) });
  });

  it("easylogger: named loggers under a parent, and an assertion", async () => {
    const files = await filesOf(
      (at) => toFile(at("app.log"), { format: layout("[{logger}] {LEVEL}: {message}") }),
      (log) => {
        log.child("net").setLevel("warning");
        log.child("net").info("quiet");
        expect(() => createCheck(log.child("net")).notEqual(0, 0, "no port")).to.throw();
      },
      { name: "main" },
    );
    expect(files).to.deep.equal({ "app.log": ["[main.net] FATAL: check failed: 0 !== 0: no port"] });
  });

  it("SimpleLogger: DEBUG1 and DEBUG2 into a file and a buffer", async () => {
    const buffer = new LogBuffer();
    const format = pattern("{LEVEL}{verbosity}: {message}");
    const files = await filesOf(
      (at) => pipe(toFile(at("app.log"), { format }), toBuffer(buffer)),
      (log) => (log.setVerbosity(1), log.verbose(1, "shown"), log.verbose(2, "hidden")),
    );
    expect([files, buffer.text(format)]).to.deep.equal([{ "app.log": ["DEBUG1: shown"] }, "DEBUG1: shown\n"]);
  });

  it("HumbleLogging: wildcard levels and a shifted file", async () => {
    const files = await filesOf(
      (at) =>
        toRollingFile(at("humble.log"), {
          naming: "shifted",
          maxSize: 40,
          maxFiles: 5,
          format: layout("[%date] [%lls] %m\n", "humble"),
        }),
      (log) => (
        log.setLevels("*=off,core*=debug"),
        log.fatal("quiet"),
        log.child("core").debug("a"),
        log.child("core.net").warn("b")
      ),
    );
    expect(files).to.deep.equal({
      "humble.log": ["[2026-03-01 09:30:00] [warn] b"],
      "humble.log.1": ["[2026-03-01 09:30:00] [debug] a"],
    });
  });
});
