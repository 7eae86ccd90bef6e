import fs from "node:fs";
import os from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect } from "chai";
import { createLogger, json, pattern, toFile, toRollingFile } from "rxlog";
import { recordLogs } from "rxlog/testing";
import sinon from "sinon";
import {
  eventOf,
  failures,
  filesIn,
  linesOf,
  pipeline,
  readLines,
  root,
  start,
  temporaryFolder,
  temporaryPath,
} from "../support/index.js";
import { configured, saved } from "./support.js";

/** The milliseconds that a duration stands for, by when a timer with that threshold first logs. */
function isExactly(over, milliseconds) {
  let now = 0;
  const { log, events } = pipeline([], { clock: () => now });
  const timers = [log.timer({ over }), log.timer({ over })];
  for (const [index, timer] of timers.entries()) timer.stop(void (now = milliseconds - 1 + index));
  return events.map(({ fields }) => fields.ms).join() === `${milliseconds}`;
}

const sink = (options) => ({ pipelines: [{ sink: { type: "toRollingFile", path: temporaryPath(), ...options } }] });
const bytesOf = (size) =>
  configured(`* GLOBAL:\n FILENAME = ${temporaryPath()}\n MAX_LOG_FILE_SIZE = ${size}`).configuration.config
    .pipelines[1].sink.maxSize;

describe("as people type it", () => {
  const durations = {
    "7 days": 6048e5,
    "1 Week": 6048e5,
    "1h30m": 54e5,
    "1 hour, 30 mins and 2 secs": 5_402_000,
    "24 hrs": 864e5,
    "1,5 s": 1500,
    "1.250s": 1250,
    ".5m": 30_000,
    "10 000": 10_000,
    "250 milliseconds": 250,
  };
  for (const [text, milliseconds] of Object.entries(durations))
    it(`a duration: ${text}`, () => expect(isExactly(text, milliseconds)).to.equal(true));

  const sizes = {
    "2MB": 2 ** 21,
    "10 megabytes": 10 * 2 ** 20,
    "1,5 GB": 1.5 * 2 ** 30,
    "0,125k": 128,
    "1,048,576": 2 ** 20,
    "2 097 152 bytes": 2 ** 21,
    "1.048.576": 2 ** 20,
    "2097152 ## 2MB": 2 ** 21,
    "2 gigs # plenty": 2 ** 31,
    '"1 KiB" ; small': 1024,
  };
  for (const [text, bytes] of Object.entries(sizes)) it(`a size: ${text}`, () => expect(bytesOf(text)).to.equal(bytes));

  const refusals = [
    [{ maxSize: "1,024 KB" }, "1,024 may have thousands or a fraction"],
    [{ maxSize: "1.500 MB" }, "1.500 may have thousands"],
    [{ maxSize: "1MB 2KB" }, "maxSize must be a size"],
    [{ maxAge: "3 months" }, "Months and years vary"],
    [{ maxAge: "1h30" }, "maxAge must be"],
    [{ timeZone: "BST" }, "Several zones have that abbreviation"],
    [{ timeZone: "AST" }, "Several zones have that abbreviation"],
    [{ at: "13pm" }, "at must be a time"],
    [{ at: "2" }, "at must be a time"],
  ];
  for (const [options, cause] of refusals) {
    it(`${JSON.stringify(options)} is refused alike in code and in a config`, () => {
      expect(() => toRollingFile(temporaryPath(), options)).to.throw(cause);
      expect(() => configured(sink(options))).to.throw(cause);
    });
  }

  it("a number with a thousands point is refused, in quotes or not, and a rate is not", () => {
    const withLimit = (limit) =>
      `{ "pipelines": [{ "operators": [{ "type": "sampleRate", "rate": 1.000 }, { "type": "rateLimit", "limit": ${limit} }], "sink": "toConsole" }] }`;
    for (const limit of ["10.000", '"10.000"'])
      expect(() => configured(withLimit(limit))).to.throw("10.000 may have thousands");
    expect(
      configured(withLimit('"10 000"')).configuration.config.pipelines[0].operators.map(Object.values),
    ).to.deep.equal([
      ["sampleRate", 1],
      ["rateLimit", 10_000],
    ]);
  });

  it("a conversion with a length may run into a unit", () => {
    const { log, events } = pipeline([]);
    log.info("%ldms, %ums, %zuKB, %lluB and %I64d for %s", 1, 2, 3, 4, 5, "db");
    expect(events[0].message).to.equal("1ms, 2ms, 3KB, 4B and 5 for db");
  });

  it("a comment's mark in a format or a file's name is kept where the value goes on", async () => {
    const folder = temporaryFolder();
    const { logger } = configured(
      `* GLOBAL:\n TO_STANDARD_OUTPUT = false // quiet\n FORMAT = %level // %msg // a note\n FILENAME = ${folder}/a #1.log`,
    );
    logger.info("m");
    await logger.close();
    expect(readLines(join(folder, "a #1.log"))).to.deep.equal(["INFO // m"]);
  });

  it("a path may be a file: URL in a string, or start with ${HOME}, and a folder is called one", async () => {
    const folder = temporaryFolder();
    sinon.stub(os, "homedir").returns(folder);
    const { log } = pipeline([toFile(pathToFileURL(join(folder, "a b")).href), toFile("${HOME}/c"), toFile("~\\d")]);
    log.info("m");
    await log.close();
    expect(filesIn(folder)).to.deep.equal(["a b", "c", "d"]);
    expect(() => toFile("logs/")).to.throw("That is a folder");
  });

  it("an onOpen that rejects is reported", async () => {
    const { log } = pipeline([toFile(temporaryPath(), { onOpen: () => Promise.reject(new Error("unheard")) })]);
    log.info("m");
    await log.close();
    expect(failures().join()).to.include("unheard");
  });

  for (const argv of [["-v", "1"], ["--verbose=1"]])
    it(`a verbosity: ${argv.join(" ")}`, () =>
      expect(`${configured({}, { argv }).configuration.config.verbosity}`).to.equal("1"));

  it("a suggestion shows a line end as it is typed", () =>
    expect(() => configured(sink({ lineEnd: "CRLF" }))).to.throw("\\n, \\r\\n"));

  const zones = {
    "+02:00": "02:00 +02:00",
    "UTC+2": "02:00 +02:00",
    "gmt -0530": "18:30 -05:30",
    " utc ": "00:00 +00:00",
    "America/New York": "19:00 -05:00",
  };
  for (const [timeZone, shown] of Object.entries(zones))
    it(`a zone: ${timeZone}`, () =>
      expect(pattern("{time:%R %:z}{time:%Z}", { timeZone })({ ...eventOf("m"), time: 0 })).to.include(shown));

  /** Each has the instant at which its first period of March 2026 ends. */
  const periods = [
    [{ every: "daily", at: "2am" }, "03-02T02:00Z"],
    [{ every: "Day", at: "11:30 PM", timeZone: "UTC+2" }, "03-01T21:30Z"],
    [{ every: "24h", at: "midnight" }, "03-02T00:00Z"],
    [{ every: "weekly", at: "Tuesday at 12am" }, "03-03T00:00Z"],
    [{ every: "every month", at: "15th 12pm" }, "03-15T12:00Z"],
    [{ every: "60m" }, "03-01T10:00Z"],
    [{ every: "hourly", at: ":30" }, "03-01T09:30Z"],
  ];
  for (const [options, end] of periods) {
    it(`a period: ${Object.values(options).join(", ")}`, async () => {
      const [folder, times] = [
        temporaryFolder(),
        [Date.parse("2026-03-01T09:00Z"), ...[-1, 0].map((step) => Date.parse(`2026-${end}`) + step)],
      ];
      const { logger } = configured(sink({ timeZone: "UTC", ...options, path: join(folder, "a.log") }));
      logger.setOptions({ clock: () => times.shift() });
      for (const n of [0, 1, 2]) logger.info({ n });
      await logger.close();
      expect(filesIn(folder).map((name) => readLines(join(folder, name)).length)).to.deep.equal([2, 1]);
    });
  }

  it("a time for the command", async () => {
    const today = Math.floor(Date.now() / 864e5) * 864e5;
    const times = [today - 864e5 - 1, today - 864e5, today - 864e5 + 14 * 36e5];
    const path = saved(times.map((time) => json()({ ...eventOf("m"), time })).join("\n"), "a.log");
    const count = async (since) =>
      linesOf(
        (
          await start(process.execPath, [join(root, "dist/node/cli.js"), path, "--since", since], {
            env: { TZ: "UTC" },
          }).done
        ).stdout,
      ).length;
    // In the first hour of a day, an hour further west, yesterday is a day earlier.
    const inTheWest = Date.now() - today < 36e5 ? 3 : 0;
    expect(
      await Promise.all(["3 days ago", "yesterday", "Yesterday at 2pm", "yesterday 2pm UTC-1", "today"].map(count)),
    ).to.deep.equal([3, 2, 1, inTheWest, 0]);
  });

  it("rules apart by spaces, and a name that has one", () => {
    const log = createLogger();
    log.setLevels("warn db=debug http = error, my app=trace");
    expect([log, ...["db", "http", "my app"].map((name) => log.child(name))].map(({ level }) => level)).to.deep.equal([
      "warn",
      "debug",
      "error",
      "trace",
    ]);
  });

  it("a flag with its value apart, and a word for one that is ignored", () => {
    const { logger } = configured({ pipelines: [] }, { argv: ["--v", "2", "--logging-flags=1"] });
    recordLogs(logger);
    expect([logger.isVerbose(2), logger.isVerbose(3), failures()[0].message]).to.satisfy(
      ([two, three, word]) => two && !three && word.includes("--logging-flags is ignored"),
    );
  });

  it("a comment after a value, and a # in a format", () => {
    const levelsOf = (text) => configured(text).configuration.config.levels;
    expect([
      levelsOf('{ "levels": "a#b=warn" # why\n /* # */ }'),
      levelsOf("logger.level(*)=warn // why\n"),
    ]).to.deep.equal(["a#b=warn", { "*": "warn" }]);
    const { config } = configured("* GLOBAL:\n TO_FILE = false # none\n FORMAT = %level # %msg").configuration;
    expect(config.pipelines.map(({ format }) => format.pattern)).to.deep.equal(["%level # %msg"]);
  });

  it("UTF-8 with a stray byte, even on the same line", () => {
    const path = saved(
      Buffer.concat([Buffer.from('{ "levels": { "büro.日本語": "debug" } } //'), Buffer.from(" caf\xe9", "latin1")]),
    );
    expect(configured(path).configuration.config.levels).to.deep.equal({ "büro.日本語": "debug" });
  });

  it("the home folder", async () => {
    const home = temporaryFolder();
    sinon.stub(process.getBuiltinModule("os"), "homedir").returns(home);
    await pipeline([toFile("~/code.log")]).log.close();
    await configured({ pipelines: [{ sink: { type: "toFile", path: "$HOME/config.log" } }] }).logger.close();
    expect(fs.readdirSync(home)).to.have.members(["code.log", "config.log"]);
  });

  const paths = {
    "C:\temp\new.log": "control character",
    "app.log ": "ends with a space",
    "$LOGS/a.log": "Write ${NAME}",
    "%APPDATA%\\a.log": "Write ${NAME}",
    "~ann/a.log": "another user's home",
  };
  for (const [path, cause] of Object.entries(paths))
    it(`the path ${JSON.stringify(path)} is refused`, () =>
      expect(() => configured({ pipelines: [{ sink: { type: "toFile", path } }] })).to.throw(cause));

  const strangers = {
    "# mine\nlevels:\n  db: debug\n": ":2: this looks like YAML",
    "---\na: 1": "YAML",
    '```json\n{ "levels": "info" }\n```': "Markdown fence",
    "<config>\n</config>": "XML",
    "[logging]\nlevel = 1": "TOML or INI",
  };
  for (const [text, cause] of Object.entries(strangers))
    it(`a file that is none of ours says "${cause}"`, () => expect(() => configured(text)).to.throw(cause));
});
