import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ESLint } from "eslint";
import { cleanUps, readLines, root, start } from "./support/index.js";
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
    expect(stdout).to.match(/WARN {2}disk \/data is 93\.3% full host=db-1/);
    expect(JSON.parse(readLines(join(installedProject(), "logs/app.log")).at(-1))).to.include({
      level: "warn",
      host: "db-1",
    });
  });

  it("is one copy by require and by import", async () => {
    const code = 'import("rxlog").then(({ toFile }) => console.log(toFile === require("rxlog").toFile));';
    expect((await node(userFile("both.cjs", code))).stdout).to.equal("true\n");
  });

  it("has types that narrow, and that hold for every snippet in the docs and every example", async () => {
    const folder = fs.mkdtempSync(join(root, "test/.snippets-"));
    cleanUps.push(() => fs.rmSync(folder, { recursive: true }));
    const pages = ["README.md", ...fs.readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter((page) =>
      page.endsWith(".md"),
    );
    for (const page of pages) {
      const snippets = [...fs.readFileSync(join(root, page), "utf8").matchAll(/^```ts\n([^]*?)^```/gm)];
      snippets.forEach(([, code], index) =>
        fs.writeFileSync(join(folder, `${page.replace(/\W/g, "-")}-${index}.ts`), `${code}\nexport {};`),
      );
    }
    const compilerOptions = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      experimentalDecorators: true,
      module: "nodenext",
      target: "esnext",
      types: ["node"],
    };
    fs.writeFileSync(
      join(folder, "tsconfig.json"),
      JSON.stringify({ compilerOptions, include: ["*.ts", "../../examples", "../support/docs.d.ts"] }),
    );
    expect(fs.readdirSync(folder).length).to.be.above(20);
    expect(
      await start(process.execPath, [join(root, "node_modules/typescript/bin/tsc"), "-p", folder]).done,
    ).to.include({ stdout: "", code: 0 });
  });

  const examples = {
    "pipeline.ts": "password=[Redacted]",
    "marbles.test.ts": "pass 2",
    "rxjs-app.ts": "search unsubscribe",
    "express.ts": "request completed",
    "fastify.ts": "request completed",
    "nest.ts": "OrdersService: order placed",
  };
  for (const [name, words] of Object.entries(examples)) {
    it(`runs the example ${name}`, async () => {
      const { code, stdout } = await start(process.execPath, ["--import", "tsx", `examples/${name}`], { cwd: root })
        .done;
      expect([code, stdout.includes(words)], stdout).to.deep.equal([0, true]);
    });
  }

  it("installs the command", async () => {
    const { stdout } = await start(join(installedProject(), "node_modules/.bin/rxlog"), ["--version"]).done;
    expect(stdout).to.match(/^\d+\.\d+\.\d+\n$/);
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
