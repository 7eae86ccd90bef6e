import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { transformSync } from "esbuild";
import { linesOf, readLines, root, runProgram, temporaryFolder } from "./support/index.js";

const page = fs.readFileSync(join(root, "docs/coming-from.md"), "utf8");
const [qa, ownLevel, development, liveFile, renamed, entering, verbosity, hits, seconds, ownNames] = [
  ...page.split("## Recipes")[1].matchAll(/```ts\n([^]*?)```/g),
].map(([, code]) => code);

describe("the recipe for", () => {
  it("QA-only logs prints only under QA", async () => {
    expect((await runProgram(qa, { env: { QA: "1" } })).stderr).to.include("qa: cart has 3 items");
    expect((await runProgram(qa, { env: { QA: "" } })).stderr).to.equal("");
  });

  it("a level of one's own prints its label", async () => {
    expect((await runProgram(ownLevel)).stdout).to.equal("notice terms changed\n");
  });

  it("a production build leaves the labelled calls out", async () => {
    const { code } = transformSync(development, { dropLabels: ["DEV"] });
    expect(code).not.to.include("check.less");
    expect([
      linesOf((await runProgram(development)).stderr).length,
      linesOf((await runProgram(code)).stderr).length,
    ]).to.deep.equal([2, 1]);
  });

  it("the live file renames and empties it", async () => {
    const cwd = temporaryFolder();
    await runProgram(liveFile, { cwd });
    expect(
      ["kept.log", "app.log"].map((name) => readLines(join(cwd, name)).map((line) => JSON.parse(line).msg)),
    ).to.deep.equal([["old"], ["new"]]);
  });

  it("a file for each event names it with a longer hash", async () => {
    const cwd = temporaryFolder();
    await runProgram(transformSync(ownNames, { loader: "ts" }).code, { cwd });
    expect(fs.readdirSync(cwd).join()).to.match(/^\d+-[\da-f]{16}\.log$/);
  });

  const outputs = {
    "a logger's name": [renamed, /storage: opened\n$/],
    "entering a scope": [entering, /Entering \[parse\]\n.*Executed \[parse\]/],
    "the verbosity": [verbosity, /verbosity 3\n$/],
    "a hit count": [hits, /^.* retrying hits=3\n.* retrying hits=6\n$/],
    "timers in seconds": [seconds, /import parsed: \d\.\d s\n.* import done: \d\.\d s\n$/],
  };
  for (const [name, [code, output]] of Object.entries(outputs))
    it(`${name} prints what it says`, async () =>
      expect((await runProgram(transformSync(code, { loader: "ts" }).code)).stderr).to.match(output));
});

describe("each call in the tables of the nine loggers", () => {
  const sections = page.split(/^## /m).slice(1, 10);
  for (const section of sections) {
    const ours = section
      .match(/^\|.*/gm)
      .slice(2)
      .map((row) => row.split(/(?<!\\)\|/)[2]);
    const calls = ours.flatMap((cell) => cell.match(/(?<=`)(?:using \w+ = )?[a-z][\w.$]*\([^`]*\)(?=`)/g) ?? []);
    it(`is taken, for ${section.split("\n")[0]}`, async () => {
      const cwd = temporaryFolder();
      fs.writeFileSync(join(cwd, "config.json"), '{ "elog": { "out_console": false } }');
      fs.writeFileSync(join(cwd, "log.conf"), "* GLOBAL:\n ENABLED = false");
      fs.writeFileSync(join(cwd, "humble.conf"), "logger.level(*)=off");
      const steps = calls.map(
        (call) =>
          `void (${call
            .replace(/^using \w+ = /, "")
            .replace("pipe(…)", "pipe()")
            .replace("…", '"m"')});`,
      );
      // The sinks are built and never subscribed, so none of them opens anything.
      const { code, stderr } = await runProgram(
        `import { pipe } from "rxjs"; import { configure } from "rxlog/config";
        const path = "a.log", text = "m", name = "n", id = "id", x = 1, a = 1, b = 2, n = 1, c = true, condition = true, descriptor = 1, paths = [];
        const maxSize = "1MB", maxFiles = 1, capacity = 1, overflow = "drop-oldest", stream = process.stdout, format = json();
        const buffer = new LogBuffer(), net = log.child("net"), timer = log.timer(), configuration = configure({ pipelines: [] });
        const parse = () => {}, consume = parse, open = () => ({ write: parse }), subscribe = () => log$.subscribe();
        ${steps.join("\n")}`,
        { cwd },
      );
      expect([code, calls.length > 1], stderr).to.deep.equal([0, true]);
    });
  }
});
