import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { toRollingFile } from "rxlog";
import { linesOf, numbersOf, pipeline, range, root, start, temporaryFolder, temporaryPath } from "../support/index.js";
import { main, run } from "./support.js";

const LOG = [
  '{"time":"2026-03-01T08:00:00.000Z","level":"info","logger":"db","msg":"a","who":"Ann"}',
  '{"time":"2026-03-01T09:00:00.000Z","level":"warn","logger":"db.pool","msg":"b"}',
  "torn \x1b[2J",
  '{"time":"2026-03-01T10:00:00.000Z","level":"error","logger":"http","msg":"c"}',
];

const rxlog = (args, input = LOG.join("\n")) => run(args, input);

describe("the rxlog command", () => {
  const filters = [
    [[], "a b ? c"],
    [["--level", "WARN"], "b ? c"],
    [["--logger", "db*", "--logger", "!db.pool"], "a ?"],
    [["--since", "2026-03-01 10:00", "--until", "2026-03-01T10:00Z", "--time-zone", "Europe/Paris"], "b ?"],
    [["--grep", "ann"], "a"],
  ];
  for (const [args, expected] of filters) {
    it(`filters stdin by [${args.join(" ")}]`, async () => {
      const { stdout } = await rxlog([...args, "--format", "{message}"]);
      expect(linesOf(stdout).join(" ").replace("torn \\u001b[2J", "?")).to.equal(expected);
    });
  }

  it("prints text in colour, and JSON as it was", async () => {
    expect((await rxlog(["--color", "-z", "Asia/Tokyo"])).stdout)
      .to.include("17:00:00.000")
      .and.include("\x1b[32mINFO");
    const lines = linesOf((await rxlog(["--format", "json"])).stdout);
    expect([lines[0], lines[3], JSON.parse(lines[2]).msg]).to.deep.equal([LOG[0], LOG[3], LOG[2]]);
  });

  it("puts a shell's list of one log's files in order, and is quiet when its reader leaves", async () => {
    const folder = temporaryFolder();
    const { log } = pipeline([toRollingFile(join(folder, "app.log"), { maxSize: "100KB", compress: true })]);
    range(20_000).forEach((n) => log.info({ n }));
    await log.close();
    const files = fs.readdirSync(folder).map((name) => join(folder, name));
    expect(numbersOf(linesOf((await rxlog([...files, "--format", "json"])).stdout)).join()).to.equal(
      range(20_000).join(),
    );
    const piped = await start("bash", [
      "-c",
      'set -o pipefail; "$@" | head -n 1',
      "bash",
      process.execPath,
      main,
      "--follow",
      ...files,
    ]).done;
    expect([piped.code, piped.stderr, linesOf(piped.stdout).length]).to.deep.equal([0, "", 1]);
  });

  it("prints a config as our JSON, which it reads as the same", async () => {
    const path = temporaryPath();
    fs.writeFileSync(path, '* GLOBAL:\nFORMAT = "${x} %msg"');
    const { stdout } = await rxlog(["config", path]);
    fs.writeFileSync(path, stdout);
    expect(JSON.parse(stdout).pipelines).to.have.length(2);
    expect((await rxlog(["config", path])).stdout).to.equal(stdout);
  });

  const endings = [
    [["--help"], 0, "Usage: rxlog"],
    [["--version"], 0, JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8")).version],
    [["no-such.log"], 1, "no-such.log"],
    [["config", "no-such.json"], 1, "no-such.json"],
    [["--levle"], 2, "--levle"],
    [["--level", "loud"], 2, "trace, debug"],
    [["--since", "2026-02-30"], 2, "--since must be a time"],
    [["--format", "jsno"], 2, "--format must be"],
  ];
  for (const [args, status, words] of endings) {
    it(`ends with ${status} for ${args.join(" ")}`, async () => {
      const { code, stdout, stderr } = await rxlog(args);
      expect(code).to.equal(status);
      expect(status === 0 ? stdout : stderr).to.include(words);
    });
  }
});
