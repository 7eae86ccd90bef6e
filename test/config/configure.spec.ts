import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import Ajv from "ajv";
import { expect } from "chai";
import fc from "fast-check";
import { createLogger, LogBuffer, toBuffer } from "rxlog";
import { ConfigError, configure } from "rxlog/config";
import { recordLogs } from "rxlog/testing";
import sinon from "sinon";
import {
  allLines,
  failures,
  filesIn,
  itSlowly,
  numbersOf,
  pipeline,
  range,
  readLines,
  runProgram,
  temporaryFolder,
  temporaryPath,
  until,
} from "../support/index.js";
import { throwing } from "../support/operator-contract.js";
import { configured, saved } from "./support.js";

import schema from "rxlog/config/schema.json" with { type: "json" };

const bare = { type: "pattern", pattern: "{logger}:{message}" };

describe("configure", () => {
  it("builds levels, operators, formats and sinks, and keeps the level gate", async () => {
    const [all, errors] = [temporaryPath(), temporaryPath()];
    const config = {
      levels: { "*": "info", "db*": "trace" },
      verbosity: "db=2",
      pipelines: [
        {
          operators: [{ type: "levelAtLeast", level: "debug" }, { type: "firstN", n: 1, key: "fields.id" }, "redact"],
          format: bare,
          sink: { type: "toFile", path: all, mode: "600" },
        },
        {
          operators: [{ type: "levelIn", levels: ["error"] }],
          format: { type: "pattern", pattern: "{file}" },
          sink: { type: "toRollingFile", path: errors },
        },
      ],
    };
    const { logger } = configured(config);
    logger.debug("quiet", { id: 0 });
    for (const verbosity of [3, 2, 1]) logger.child("db").verbose(verbosity, "v{}", verbosity, { id: 1 });
    logger.error("password=x", { id: 2 });
    expect(logger.child("db").isEnabled("trace")).to.equal(false);
    await logger.close();
    expect([readLines(all), readLines(errors)]).to.deep.equal([
      ["db:v2", ":password=[Redacted]"],
      ["configure.spec.ts"],
    ]);
    expect(fs.statSync(all).mode & 0o777).to.equal(0o600);

    const validate = new Ajv({ strict: false }).compile(schema);
    expect([
      validate(config),
      validate({ pipelines: [{ sink: { type: "toFile", path: "a", apend: true } }] }),
    ]).to.deep.equal([true, false]);
  });

  it("takes text with comments, variables and the user's own parts, and reads back without the secrets", () => {
    sinon.stub(process, "env").value({ ...process.env, TOKEN: 'a"b', EMPTY: "" });
    const buffer = new LogBuffer();
    const memory = sinon.spy(() => toBuffer(buffer));
    const { logger, configuration } = configured(
      '{ /* ours */ "Levels": "${EMPTY:-warn}", // a comment\n "pipelines": [{ "sink": { "type": "memory", "token": "${TOKEN}$${x}" }, },], }',
      { parts: { sinks: { memory } } },
    );
    logger.info("quiet");
    logger.warn("loud");
    expect([buffer.events.length, memory.args[0][0]]).to.deep.equal([1, { token: 'a"b${x}' }]);
    expect(configuration.config).to.deep.equal({
      levels: "${EMPTY:-warn}",
      pipelines: [{ sink: { type: "memory", token: "${TOKEN}$${x}" } }],
    });
  });

  it("drains and takes its settings back when unsubscribed", () => {
    const path = temporaryPath();
    const { logger, configuration } = configured({
      levels: "warn",
      pipelines: [{ operators: [{ type: "batch", size: 9 }], sink: { type: "toFile", path } }],
    });
    logger.warn({ n: 0 });
    configuration.unsubscribe();
    recordLogs(logger);
    expect([numbersOf(readLines(path)), logger.isEnabled("trace")]).to.deep.equal([[0], true]);
  });

  const mistakes = {
    '{\n"levls": {}}': ':2: unknown key "levls". Did you mean "levels"?',
    '{"levels": {\n"db": "debgu"}}': ':2: unknown level "debgu". Did you mean "debug"?',
    '{"pipelines": [\n\n{"sink": "toConsol"}]}': ':3: unknown sink "toConsol". Did you mean "toConsole"?',
    '{"pipelines": [{"sink": {"type": "toRollingFile", "path": "a",\n"maxSize": "big"}}]}':
      ":2: maxSize must be a size",
    '{"pipelines": [{"sink": "toConsole",\n"format": {"type": "pattern", "pattern": "{levle}"}}]}':
      ":2: pattern: at column 2",
    '{"pipelines": [{\n"sink": "toFile"}]}': ":2: path is missing",
    '{"levels": "${RXLOG_NO_SUCH_VARIABLE}"}': ":1: the variable RXLOG_NO_SUCH_VARIABLE is not set",
    '{"timers": true,\n"timers": false}': ':2: "timers" is given twice',
    '{\n"levels": "info"\n"timers": true}': ":3: this is not valid JSON",
    '{\n"levels": {': ":2: this is not valid JSON",
    "* GLOBAL:\n  FROMAT = a": ':2: unknown key "FROMAT". Did you mean "FORMAT"?',
    '* GLOBAL:\n\n  FORMAT = "open': ":3: a quoted value must end with its quote",
    "* GLOBAL:\n  ENABLED = maybe": ":2: ENABLED must be true or false",
    "* WARN:\n": ':1: unknown level "WARN". Did you mean "WARNING"?',
    "logger.level(*)=off\nlogger.level(a)=inof": ':2: unknown level "inof". Did you mean "info"?',
    '{"elog": {\n"flag": "date+tdi"}}': ':2: unknown flag "tdi". Did you mean "tid"?',
    "": ":1: this config is empty",
    ["[".repeat(200_000)]: ":1: this is nested more than 32 deep",
    [" ".repeat(2 ** 20 + 1)]: ": a config may be at most 1 MiB",
  };
  for (const [content, cause] of Object.entries(mistakes)) {
    it(`says FILE${cause}`, () => {
      const path = saved(content);
      expect(() => configured(path)).to.throw(ConfigError, path + cause);
    });
  }

  it("applies nothing of a config with a mistake", () => {
    const [path, logger] = [temporaryPath(), pipeline().log];
    const pipelines = [{ sink: { type: "toFile", path } }, { sink: { type: "toRollingFile", path, at: "noon" } }];
    expect(() => configure({ levels: "off", pipelines }, { logger })).to.throw(
      "at pipelines.1.sink, toRollingFile: at must be",
    );
    expect([fs.existsSync(path), logger.isEnabled("info")]).to.deep.equal([false, true]);
  });

  it("lets flags and RXLOG_LEVEL win", async () => {
    const path = temporaryPath();
    const run = async (...argv) =>
      (
        await runProgram(
          `import { configure } from "rxlog/config"; configure({ levels: "*=error,db=debug", verbosity: 1 }, { argv: ${JSON.stringify(argv)} });
        log.info("shown"); console.log([1, 2, 3, 9].filter((n) => log.child("db").isVerbose(n)).join(""));`,
          { env: { RXLOG_LEVEL: "info" } },
        )
      ).stdout.replace(/^.*shown\n/, "+");
    const outputs = await Promise.all([
      run("--", "-v"),
      run("--v=2", "--verbose"),
      run("-vmodule=db=3", "--v=2"),
      run("-vmodule=d?=3", `--default-log-file=${path}`),
    ]);
    expect([outputs, readLines(path).length]).to.deep.equal([["+1\n", "+1239\n", "+12\n", "+123\n"], 1]);
  });

  it("adds no default file beside a file sink of the user's own", () => {
    const parts = { sinks: { toAuditFile: () => (source) => source } };
    const argv = [`--default-log-file=${temporaryPath()}`];
    const configuration = configure({ pipelines: [{ sink: "toAuditFile" }] }, { logger: createLogger(), parts, argv });
    configuration.unsubscribe();
    expect(configuration.config.pipelines).to.deep.equal([{ sink: { type: "toAuditFile" } }]);
  });

  describe("with watch", () => {
    const configFor = (path, size) =>
      JSON.stringify({
        pipelines: [{ operators: [{ type: "batch", size }], sink: { type: "toFile", path, append: false } }],
      });
    const saves = {
      "in place": (file, text) => fs.writeFileSync(file, text),
      "by rename": (file, text) => (fs.writeFileSync(`${file}.new`, text), fs.renameSync(`${file}.new`, file)),
      "by a symlink further up": (file, text) => {
        const data = temporaryFolder();
        fs.writeFileSync(join(data, basename(file)), text);
        fs.symlinkSync(data, `${dirname(file)}.new`);
        fs.renameSync(`${dirname(file)}.new`, dirname(file));
      },
    };
    for (const [way, save] of Object.entries(saves)) {
      it(`takes a change saved ${way} under load, with no event lost or doubled`, async () => {
        const [path, file] = [temporaryPath(), temporaryPath("data/rxlog.json")];
        fs.symlinkSync(temporaryFolder(), dirname(file));
        fs.writeFileSync(file, configFor(path, 7));
        const { logger, configuration } = configured(file, { watch: true });
        let n = 0;
        for (const size of [11, 13]) {
          save(file, configFor(path, size));
          await until(
            () => (
              range(100).forEach(() => logger.info({ n: n++ })),
              configuration.config.pipelines[0].operators[0].size === size
            ),
          );
        }
        await logger.close();
        expect(numbersOf(readLines(path)).join()).to.equal(range(n).join());
      });
    }

    it("reports a broken edit, and keeps the last good config", async () => {
      const file = saved('{ "levels": "warn", "pipelines": [] }');
      const { configuration } = configured(file, { watch: true });
      fs.writeFileSync(file, '{ "levels": ');
      await until(() => failures().length > 0);
      expect([failures()[0].line, configuration.config.levels]).to.deep.equal([1, "warn"]);
    });

    it("keeps no process alive", async () => {
      const { code } = await runProgram(
        `import { configure } from "rxlog/config"; configure("${saved("{}")}", { watch: true });`,
      );
      expect(code).to.equal(0);
    });
  });

  describe("given another logger's file", () => {
    const easylogging = (folder) => `## the root
-- default
* GLOBAL:
  FORMAT = "%level \\"%msg\\" ## é€" // for all
  FILENAME = ${folder}/all.log
  TO_STANDARD_OUTPUT = false
  PERFORMANCE_TRACKING = false
* DEBUG:
  ENABLED = false
* VERBOSE:
  FORMAT = "V%vlevel %datetime{%g}"
  SUBSECOND_PRECISION = 5
* ERROR:
  FILENAME = "${folder}/100%-%datetime{%Y}.log"
  MAX_LOG_FILE_SIZE = 1
-- db
* GLOBAL:
  FORMAT = %logger
  FILENAME = ${folder}/all.log
  TO_STANDARD_OUTPUT = 0
  LOG_FLUSH_THRESHOLD = 5
`;

    it("runs an Easylogging++ config as its author meant it", async () => {
      const folder = temporaryFolder();
      const { logger } = configured(easylogging(folder));
      logger.setOptions({ clock: () => 0.25 });
      logger.debug("off");
      logger.verbose(2, "m");
      logger.child("db.pool").debug("m");
      logger.child("http").warn("m");
      logger.timer("off").stop();
      for (const message of ["a", "b", "c"]) logger.error(message);
      await logger.close();
      expect(filesIn(folder).join()).to.match(/^100%-\d{4}\.[\d.-]+\.log,100%-\d{4}\.log,all\.log$/);
      expect(allLines(folder)).to.deep.equal([
        'ERROR "b" ## é€',
        'ERROR "c" ## é€',
        "V2 00025",
        "db.pool",
        'WARNING "m" ## é€',
      ]);
    });

    it("takes HumbleLogging's levels, and prints to the console", async () => {
      const file = saved("# levels\nlogger.level(core.net*)=debug\nlogger.level(*)=off\nlogger.level(core*)=fatal");
      const { stdout } = await runProgram(`import { configure } from "rxlog/config"; configure("${file}");
        log.fatal("no"); log.child("core").error("no"); log.child("core.network").debug("yes");`);
      expect(stdout).to.match(/^.* core\.network: yes\n$/);
    });

    it("runs an elog4cpp config", async () => {
      const folder = temporaryFolder();
      const { logger } = configured(
        JSON.stringify({
          comments: ["${x}"],
          elog: { name: "shop", level: "INFO", out_console: false, out_file: `${folder}/app`, flag: "tid+short_file" },
        }),
      );
      logger.debug("no");
      logger.info("yes");
      await logger.close();
      expect(filesIn(folder)[0]).to.match(new RegExp(String.raw`^app\.\d{8}-\d{6}\..+\.${process.pid}\.log$`));
      expect(allLines(folder)).to.deep.equal(["[shop][tid:0][INFO][configure.spec.ts]: yes"]);
    });

    const forms = {
      "a byte order mark": (text) => `\ufeff${text}`,
      "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
      "big-endian UTF-16 with no mark": (text) => Buffer.from(text, "utf16le").swap16(),
      "Windows-1252": (text) => Buffer.from(text.replace("€", "\x80"), "latin1"),
      CRLF: (text) => text.replaceAll("\n", "\r\n"),
      "odd spaces and letter case": (text) =>
        text
          .replace(/^ +/gm, "\t\u00a0")
          .replaceAll(" = ", "\t=")
          .replace(/GLOBAL|FORMAT|levels|false/g, (word) => word[0].toUpperCase() + word.slice(1).toLowerCase()),
    };
    for (const [form, change] of Object.entries(forms)) {
      it(`reads the same with ${form}`, () => {
        for (const clean of [
          easylogging(temporaryFolder()),
          '{\n  "levels": { "é€": "warn" },\n  "pipelines": []\n}',
        ]) {
          expect(configured(saved(change(clean))).configuration.config).to.deep.equal(
            configured(saved(clean)).configuration.config,
          );
        }
      });
    }

    it("passes over comments in an unknown code page, but asks before it reads a value in one", () => {
      const word = Buffer.from("c8d5d6be955c", "hex");
      const file = (before, after) => saved(Buffer.concat([Buffer.from(before), word, Buffer.from(after)]));
      expect(configured(file('{"comments": "', '", "elog": {"out_console": false}}')).configuration.config.pipelines).to
        .be.empty;
      const named = file('{"pipelines": [],\n"levels": {"', '": "warn"}}');
      expect(() => configured(named)).to.throw(":2: this value is in a code page");
      expect(configured(named, { encoding: "gbk" }).configuration.config.levels).to.have.keys("日志昞");
    });

    itSlowly("gives a config or a clear error for any bytes", () => {
      const pieces = [
        "* GLOBAL:",
        "*",
        "--",
        "FORMAT",
        "ENABLED",
        "=",
        '"',
        "\\",
        "\n",
        "##",
        "//",
        "logger.level(",
        ")",
        "warn",
        "{",
        "}",
        "[",
        '"elog":',
        '"levels":',
        "${",
        "%datetime{",
        "\0",
        "\xff",
      ];
      const mutated = fc
        .array(fc.constantFrom(...pieces), { maxLength: 12 })
        .map((parts) => Buffer.from(parts.join(""), "latin1"));
      const path = temporaryPath();
      const check = (bytes) => {
        fs.writeFileSync(path, bytes);
        const logger = createLogger();
        // Checked in full and then refused, so that no sink is ever opened.
        const parts = { sinks: { toConsole: () => throwing(), toFile: () => throwing() } };
        try {
          configure(path, { logger, parts }).unsubscribe();
        } catch (error) {
          expect(error).to.be.instanceOf(ConfigError);
          expect(error.message).not.to.match(/Cannot read|is not a function|not iterable|call stack/);
        }
      };
      fc.assert(fc.property(fc.oneof(fc.uint8Array(), mutated), check), { seed: 7, numRuns: 1500 });
    });
  });
});
