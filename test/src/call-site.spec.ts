import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { buildSync } from "esbuild";
import { createCheck } from "rxlog";
import sinon from "sinon";
import { pipeline, program, range, root, runProgram, start, temporaryPath } from "../support/index.js";

const here = "test/src/call-site.spec.ts";
const lineOfCaller = () => Number(/:(\d+):\d+\)?$/.exec(new Error().stack.split("\n")[2])[1]);

describe("callSite", () => {
  it("records file, line, column and function from a level up, relative to a base", () => {
    const { log, events } = pipeline([], { callSite: { level: "warn", basePath: root } });
    const work = () => [log.info("none"), log.warn("m"), lineOfCaller()];
    const line = work()[2];
    expect(events[0]).not.to.have.property("site");
    expect(events[1].site).to.deep.equal({ file: here, line, column: 47, function: "work" });
  });

  it("names the caller of every way to log, and passes over a wrapper", () => {
    const { log, events } = pipeline([], { callSite: { basePath: root, skip: /^wrapper$/ } });
    const wrapper = () => log.info("m");
    (function caller() {
      wrapper();
      log.verbose(1, "m");
      log.timer("t").stop();
      log.time("t", () => {});
      ["m"].forEach(log.info);
      try {
        createCheck(log).equal(1, 2);
      } catch {
        log.setOptions({ callSite: { basePath: root, skip: 1 } });
      }
      wrapper();
    })();
    expect(events.map(({ site }) => `${site.file} ${site.function}`)).to.deep.equal(
      range(7).map(() => `${here} caller`),
    );
  });

  for (const flags of [[], ["--enable-source-maps"]]) {
    it(`gives the lines of a TypeScript file in a path with spaces, with flags [${flags}]`, async () => {
      const folder = temporaryPath("my (old) app");
      fs.mkdirSync(folder);
      const source = program(
        'interface A {\n}\n\nlog.setOptions({ callSite: true }); log$.pipe(toConsole({ format: pattern("{path}:{line}") })).subscribe();\nlog.info("a");\n\n\nlog.info("b");',
        "main.ts",
        folder,
      );
      const outfile = join(folder, "out/main.mjs");
      buildSync({ entryPoints: [source], outfile, sourcemap: true, minify: true });
      expect((await start(process.execPath, [...flags, outfile]).done).stdout).to.equal(`${source}:5\n${source}:8\n`);
    });
  }

  it("reads Firefox's frames, and logs without a site when there are none", () => {
    const { log, events } = pipeline([], { callSite: true });
    const stacks = ["pay@https://example.com/@app/main.js:12:3\n", undefined];
    sinon.stub(Error, "captureStackTrace").callsFake((holder) => (holder.stack = stacks.shift()));
    log.info("a");
    log.info("b");
    sinon.restore();
    expect(events.map(({ site }) => site)).to.deep.equal([
      { file: "https://example.com/@app/main.js", line: 12, column: 3, function: "pay" },
      undefined,
    ]);
  });

  it("keeps a worker thread's id and name", async () => {
    const worker = program(
      'import { parentPort } from "node:worker_threads"; log.setOptions({ threadName: "mail" }); log$.pipe(toPort(parentPort)).subscribe(); log.info("m");',
    );
    const { stdout } = await runProgram(`import { Worker } from "node:worker_threads";
      fromPort(new Worker("${worker}")).pipe(toConsole({ format: pattern("{thread} {threadName}") })).subscribe();`);
    expect(stdout).to.equal("1 mail\n");
  });
});
