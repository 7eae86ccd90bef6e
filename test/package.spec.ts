import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ESLint } from "eslint";
import { readLines, root, start } from "./support/index.js";
import { installedProject, readmeExample, userFile } from "./support/installed.js";

const node = (...args) => start(process.execPath, args, { cwd: installedProject() }).done;

describe("the package", function () {
  this.timeout(180_000);

  it("exports what the snapshot lists, and nothing else", async () => {
    const { exports } = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));
    const actual = {};
    for (const entry of Object.keys(exports).filter((each) => !each.endsWith(".json"))) {
      const name = join("rxlog", entry);
      actual[name] = Object.keys(await import(name)).sort();
    }
    expect(actual).to.deep.equal(JSON.parse(fs.readFileSync(join(root, "test/exports.json"), "utf8")));
  });

  it("runs the README's first example from the packed tarball", async () => {
    const { stdout, stderr } = await node(userFile("readme.js", readmeExample()));
    expect(stderr).to.equal("");
    expect(stdout).to.match(/WARN {2}disk \/data is 93.*% full host=db-1/);
    expect(JSON.parse(readLines(join(installedProject(), "logs/app.log")).at(-1))).to.include({
      level: "warn",
      host: "db-1",
    });
  });

  it("is one copy by require and by import", async () => {
    const code = 'import("rxlog").then(({ toFile }) => console.log(toFile === require("rxlog").toFile));';
    expect((await node(userFile("both.cjs", code))).stdout).to.equal("true\n");
  });

  it("runs its main example", async () => {
    const { code, stdout } = await start(process.execPath, ["--import", "tsx", "examples/service.ts"], { cwd: root })
      .done;
    fs.rmSync(/are in (.*):/.exec(stdout)[1], { recursive: true });
    expect(code).to.equal(0);
    expect(stdout)
      .to.include("caused by: SyntaxError")
      .and.match(/app\.[\d-]+\.1\.log/);
  });

  it("has a linter that stops an import against the layers", async () => {
    const wrong = {
      "src/a/b.ts": "../../operators/x.js",
      "operators/b.ts": "node:fs",
      "sinks/b.ts": "../index.js",
      "examples/b.ts": "../src/x.js",
    };
    for (const [filePath, target] of Object.entries(wrong)) {
      const [{ messages }] = await new ESLint({ cwd: root }).lintText(`import "${target}";`, { filePath });
      expect(
        messages.map(({ ruleId }) => ruleId),
        filePath,
      ).to.deep.equal(["no-restricted-imports"]);
    }
  });
});
