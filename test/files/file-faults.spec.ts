import fs from "node:fs";
import { dirname } from "node:path";
import { expect } from "chai";
import { flush, LogBuffer, toBuffer, toFile, toRollingFile } from "rxlog";
import sinon from "sinon";
import {
  dropped,
  failures,
  injectFault,
  itSlowly,
  numbersOf,
  pipeline,
  range,
  readLines,
  runProgram,
  systemError,
  temporaryPath,
  until,
} from "../support/index.js";
import { rotator } from "../support/logrotate.js";

describe("a file sink", () => {
  it("writes the exact bytes through writes that take 1 to 7 of them", async () => {
    const path = temporaryPath();
    let calls = 0;
    injectFault("writeSync", (write, descriptor, bytes, offset, length) =>
      write(descriptor, bytes, offset, Math.min(length, 1 + (calls++ % 7))),
    );
    const { log } = pipeline([toFile(path, { format: ({ message }) => message })]);
    const messages = range(50).map((n) => `支払い🎉${n}`);
    messages.forEach((message) => log.info(message));
    await log.close();
    expect(readLines(path)).to.deep.equal(messages);
  });

  it("reports a full disk once, counts the loss, resumes on a fresh line, and stops no other sink", async () => {
    const [path, buffer] = [temporaryPath(), new LogBuffer()];
    let room = 10;
    injectFault("writeSync", (write, descriptor, bytes, offset, length) => {
      if (room === 0) throw systemError("ENOSPC");
      const written = write(descriptor, bytes, offset, Math.min(length, room));
      room -= written;
      return written;
    });
    const { log } = pipeline([toFile(path, { format: ({ message }) => message }), toBuffer(buffer)]);
    log.info("line 0");
    for (const n of [1, 2, 3]) log.error("line {}", n);
    room = Infinity;
    log.info("line 4");
    await log.close();
    expect(readLines(path)).to.deep.equal(["line 0", "lin", "line 4"]);
    expect([failures().length, dropped(), buffer.events.length]).to.deep.equal([1, 3, 5]);
    expect(failures()[0].message).to.include("ENOSPC").and.include(path);
  });

  it("starts on a fresh line after a run that was cut off", async () => {
    const path = temporaryPath();
    fs.writeFileSync(path, "torn");
    pipeline([toFile(path, { format: () => "whole" })]).log.error("m");
    expect(readLines(path)).to.deep.equal(["torn", "whole"]);
  });

  const logrotate = (directive) => (path, test) => {
    rotator(test, path, "rotate 1", directive)();
    expect(numbersOf(readLines(`${path}.1`))).to.deep.equal([0]);
  };
  const meddling = {
    moved: (path) => fs.renameSync(path, `${path}.old`),
    deleted: (path) => fs.rmSync(path),
    truncated: (path) => fs.truncateSync(path),
    "removed with its folder": (path) => fs.rmSync(dirname(path), { recursive: true }),
    "renamed by logrotate": logrotate("create"),
    "copied and truncated by logrotate": logrotate("copytruncate"),
  };
  for (const [what, meddle] of Object.entries(meddling)) {
    it(`reaches the path after the file is ${what}`, async function () {
      for (const makeSink of [
        (path) => toFile(path, { append: false }),
        toRollingFile,
        (path) => toFile(path, { background: true }),
      ]) {
        const path = temporaryPath("logs/app.log");
        const { log } = pipeline([makeSink(path)]);
        log.info({ n: 0 });
        await flush();
        meddle(path, this);
        log.info({ n: 1 });
        await flush();
        expect(numbersOf(readLines(path))).to.deep.equal([1]);
      }
    });
  }

  describe("flush policy", () => {
    const policies = [
      ["always", [1, 2, 3, 4]],
      ["manual", [0, 0, 0, 0]],
      [{ every: 3 }, [0, 0, 3, 3]],
      [{ level: "warn" }, [0, 2, 2, 4]],
    ];
    for (const [policy, expected] of policies) {
      it(`${JSON.stringify(policy)} writes when it should`, async () => {
        const path = temporaryPath();
        const { log } = pipeline([toFile(path, { flush: policy })]);
        const counts = [];
        for (const level of ["info", "warn", "info", "error"]) {
          log[level]("m");
          await new Promise(setImmediate);
          counts.push(readLines(path).length);
        }
        await flush();
        expect([counts, readLines(path).length]).to.deep.equal([expected, 4]);
      });
    }

    it("with an interval writes in time, and syncs when asked to", async () => {
      const path = temporaryPath();
      const { log } = pipeline([toFile(path, { flush: { interval: 20 }, fsync: true })]);
      const fsync = sinon.spy(fs, "fsyncSync");
      log.error("m");
      expect(readLines(path)).to.be.empty;
      await until(() => readLines(path).length === 1);
      expect(fsync.callCount).to.equal(1);
    });
  });

  itSlowly("needs no more memory for ten times the events", async () => {
    const peak = async (events) => {
      const { stdout } = await runProgram(`log$.pipe(toRollingFile("${temporaryPath()}", { maxFiles: 1 })).subscribe();
        for (let n = 0; n < ${events}; n++) log.info("line", { n }); await flush(); console.log(process.resourceUsage().maxRSS);`);
      return Number.parseInt(stdout);
    };
    expect((await peak(3e6)) / (await peak(3e5))).to.be.at.most(1.25);
  });
});
