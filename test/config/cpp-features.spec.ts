import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { pattern, stackTrace, toFile, toRollingFile } from "rxlog";
import { recordLogs } from "rxlog/testing";
import {
  allLines,
  eventOf,
  filesIn,
  linesOf,
  pipeline,
  range,
  readLines,
  runProgram,
  temporaryFolder,
  temporaryPath,
} from "../support/index.js";
import { configured } from "./support.js";

/** The lines that an Easylogging++ config with this format writes. */
async function easyLines(format, use, { more = "", ...options } = {}) {
  const path = temporaryPath();
  const { logger } = configured(
    `* GLOBAL:\n TO_STANDARD_OUTPUT = false\n FILENAME = "${path}"\n FORMAT = "${format}"\n${more}`,
    options,
  );
  use(logger);
  await logger.close();
  return readLines(path);
}

describe("a dialect", () => {
  const patterns = { easylogging: "%msg|", elog: "%v|", logit: "%v|", spdlog: "%v|", serenity: "%+|", humble: "%m|" };
  for (const [dialect, text] of Object.entries(patterns)) {
    it(`${dialect} has the fields follow the message, and the errors the line`, () => {
      const format = pattern(text, { dialect });
      const lines = format(eventOf("failed", { a: 1, other: new RangeError("two") }, new Error("one"))).split("\n");
      expect([lines[0], lines[1], lines.includes("    other: RangeError: two")]).to.deep.equal([
        "failed a=1|",
        "    Error: one",
        true,
      ]);
      expect([lines[2].includes("cpp-features.spec"), format(eventOf({ a: 1, b: 2 }))]).to.deep.equal([
        true,
        "a=1 b=2|",
      ]);
    });
  }

  it("prints no error twice where a flag or a placeholder has it", () => {
    const event = { ...eventOf("m", { a: 1 }, new Error("lost")), level: "error" };
    const placeholders = { fields: ({ fields }) => fields.a, error: ({ error }) => error.name };
    expect(pattern("%v %e", { dialect: "elog" })(event)).to.match(/^m a=1 lost\n {4}Error(\n {8}at .*)+$/);
    expect(pattern("%msg %fields %error", { dialect: "easylogging", placeholders })(event)).to.equal("m 1 Error");
  });

  it("colours a whole line of Serenity and Easylogging++, on a terminal only", async () => {
    const { stdout } =
      await runProgram(`for (const color of [true, false]) for (const [dialect, text] of [["serenity", "%l %+"], ["easylogging", "%levshort %msg"]])
      log$.pipe(toConsole({ color, format: pattern(text, { dialect }) })).subscribe(); log.info("m");`);
    expect(linesOf(stdout)).to.deep.equal(["\x1b[32mI m\x1b[39m", "\x1b[32mI m\x1b[39m", "I m", "I m"]);
  });

  it("reads the modifiers E and O", () => {
    const event = { ...eventOf("m"), time: Date.UTC(2022, 10, 28, 20, 35) };
    expect([
      pattern("%EY-%Om %OH", { dialect: "serenity", timeZone: "UTC" })(event),
      pattern("{time:%Ey}", { timeZone: "UTC" })(event),
    ]).to.deep.equal(["2022-11 20", "22"]);
  });
});

describe("a message", () => {
  const date = new Date(2026, 2, 1, 9, 30);
  const calls = [
    [["{:%F %R}", date], "2026-03-01 09:30"],
    [["{:>6%Y}|{at:%m}|{:%F}", date, "text", { at: date }], "  2026|03|text"],
    [["{:.1f} {::>3} {::#x}", [1, 2.25], ["a", "b"], [[10], [11]]], "[1.0, 2.2] [  a,   b] [[0xa], [0xb]]"],
    [["{:>7}", [1, 2]], "  [1,2]"],
    [["% d|% d|% .1f", 5, -5, 1], " 5|-5| 1.0"],
    [["5% d and 9 % of", 1], "5% d and 9 % of 1"],
    [["%Lf %lld %jd %hhu %j", 1.5, 2n, 3, 4, [5]], "1.500000 2 3 4 [5]"],
    [["%o %#o %o %o", 8, 8, 1.5, { a: 8 }], '10 010 1.5 {"a":8}'],
  ];
  for (const [args, message] of calls)
    it(`${args[0]} gives ${message}`, () => expect(eventOf(...args).message).to.equal(message));
});

describe("a timer", () => {
  it("needs no name, nor does a checkpoint, and takes a function's", () => {
    const { log, messages } = pipeline([], { clock: () => 0 });
    const timer = log.timer();
    for (const id of [undefined, "a", undefined]) timer.checkpoint(id);
    expect(
      log.time(function parse() {
        return 7;
      }),
    ).to.equal(7);
    expect(messages()).to.deep.equal([
      "Performance checkpoint for block [unnamed] : [0 ms]",
      "Performance checkpoint [a] for block [unnamed] : [0 ms ([0 ms] from last checkpoint)]",
      "Performance checkpoint for block [unnamed] : [0 ms ([0 ms] from checkpoint 'a')]",
      "Executed [parse] in [0 ms]",
    ]);
  });
});

describe("an Easylogging++ config", () => {
  it("prints a stack, and the program's own specifiers", async () => {
    const lines = await easyLines("%ip_addr %msg", (log) => log.info("here", stackTrace()), {
      placeholders: { "%ip_addr": () => "::1" },
    });
    expect([lines[0], lines[2].includes("cpp-features.spec")]).to.deep.equal(["::1 here", true]);
  });

  it("has real microseconds for as long as it is in force", async () => {
    const before = Date.now();
    const lines = await easyLines("%datetime{%g}", (log) => range(30).forEach(() => log.info("m")), {
      more: "SUBSECOND_PRECISION = 6",
    });
    expect(lines.some((line) => !line.endsWith("000"))).to.equal(true);
    const { logger, configuration } = configured(
      "* GLOBAL:\n TO_FILE = false\n TO_STANDARD_OUTPUT = false\n* FATAL:\n TO_STANDARD_OUTPUT = true\n SUBSECOND_PRECISION = 6",
    );
    const logs = recordLogs(logger);
    logger.info("fine");
    configuration.unsubscribe();
    logger.info("coarse");
    expect([
      logs.events[0].time >= before - 3 && logs.events[0].time <= Date.now() + 3,
      logs.events[1].time % 1,
    ]).to.deep.equal([true, 0]);
  });

  it("has verbose logs off when it is given argv without a flag", async () => {
    const use = (log) => [1, 9].forEach((n) => log.verbose(n, `v${n}`));
    const lines = await Promise.all([undefined, [], ["--v=1"]].map((argv) => easyLines("%msg", use, { argv })));
    expect(lines).to.deep.equal([["v1", "v9"], [], ["v1"]]);
  });

  it("sends timers to its performance block", async () => {
    const path = temporaryPath();
    const more = `-- performance\n* GLOBAL:\n TO_STANDARD_OUTPUT = false\n FILENAME = "${path}"\n FORMAT = "%logger %msg"`;
    const lines = await easyLines(
      "%msg",
      (log) => (log.setOptions({ clock: () => 0 }), log.info("m"), log.child("db").timer("q").stop()),
      { more },
    );
    expect([lines, readLines(path)]).to.deep.equal([["m"], ["performance Executed [q] in [0 ms]"]]);
  });
});

describe("--v", () => {
  it("holds at level info, but not where logging is off, and a config's own verbosity does not", () => {
    const messagesOf = (config, argv) => {
      const { logger } = configured({ ...config, pipelines: [] }, { argv });
      const logs = recordLogs(logger);
      [1, 3].forEach((n) => logger.verbose(n, `v${n}`));
      logger.debug("plain");
      return [...logs.messages, logger.isVerbose(1)];
    };
    expect(messagesOf({ levels: "info" }, ["--v=2"])).to.deep.equal(["v1", true]);
    expect([messagesOf({ levels: "off" }, ["--v=2"]), messagesOf({ levels: "info", verbosity: 2 }, [])]).to.deep.equal([
      [false],
      [false],
    ]);
  });
});

describe("an elog4cpp config", () => {
  for (const formatter of ["default", "custom"]) {
    it(`has its two callbacks, a crash's reason and an exit at fatal, with the ${formatter} formatter`, async () => {
      const folder = temporaryFolder();
      const elog = { out_console: false, out_file: join(folder, "a"), flag: "", formatter, fmt_string: "[%L]: %v" };
      const { code } = await runProgram(`import { configure } from "rxlog/config";
        configure(${JSON.stringify(JSON.stringify({ elog }))}, { placeholders: { before: () => "<", after: () => ">" } });
        log.fatal("down", new Error("reason")); log.info("never");`);
      const lines = allLines(folder);
      expect([code, lines[0].replace(/\[\]/g, ""), lines[1], lines.join().includes("never")]).to.deep.equal([
        1,
        "<[FATAL]: down>",
        "    Error: reason",
        false,
      ]);
    });
  }
});

describe("the default output", () => {
  it("follows a level that has been set, for that logger alone", async () => {
    const { stderr } = await runProgram(`log.child("net").setLevel("debug");
      log.child("net.tcp").debug("shown"); log.child("net").trace("no"); log.debug("no"); log.child("db").debug("no"); log.info("too");`);
    expect(stderr.match(/\w+$/gm)).to.deep.equal(["shown", "too"]);
  });

  it("of a HumbleLogging file gives way to an appender that is added later", async () => {
    const { stdout } = await runProgram(`import { configure } from "rxlog/config";
      configure("logger.level(*)=warn\\n"); log.info("no"); log.warn("alone");
      log$.pipe(toConsole({ format: pattern("own {message}") })).subscribe(); log.warn("once");`);
    expect(stdout.match(/(own )?\w+$/gm)).to.deep.equal(["alone", "own once"]);
  });
});

describe("a file sink", () => {
  const format = pattern("{message}");
  for (const background of [false, true]) {
    it(`writes to the user's FileHandle or descriptor, and leaves it open, with background: ${background}`, async () => {
      const path = temporaryPath();
      const handle = await fs.promises.open(path, "a");
      for (const target of [handle, handle.fd]) {
        const { log } = pipeline([toFile(target, { format, background, flush: "manual", fsync: true })]);
        const before = fs.statSync(path).size;
        log.info(typeof target);
        expect(fs.statSync(path).size).to.equal(before);
        await log.close();
      }
      await handle.write("mine\n");
      expect(() => toFile(handle, { append: false })).to.throw("append must be left out");
      await handle.close();
      expect(readLines(path)).to.deep.equal(["object", "number", "mine"]);
      expect(() => toFile(handle)).to.throw("open descriptor or FileHandle");
    });
  }

  it("tells the path of each live file that is named by time", async () => {
    const [folder, opened, times] = [temporaryFolder(), [], [0, 1, 864e5]];
    const { log } = pipeline(
      [toRollingFile(join(folder, "%F.log"), { timeZone: "UTC", onOpen: (path) => opened.push(path) })],
      { clock: () => times.shift() },
    );
    range(3).forEach(() => log.info("m"));
    await log.close();
    expect(opened)
      .to.deep.equal(filesIn(folder).map((name) => join(folder, name)))
      .and.have.length(2);
  });
});
