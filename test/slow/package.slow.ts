import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { frameworkPath } from "../frameworks/index.js";
import { readLines, root, start } from "../support/index.js";
import { installedProject, lend, readmeExample, userFile } from "../support/installed.js";

const node = (...args) => start(process.execPath, args, { cwd: installedProject() }).done;

const tsx = import.meta.resolve("tsx");

describe("the package", () => {
  before(() => {
    lend(
      "express",
      "fastify",
      "@nestjs",
      "@opentelemetry",
      "@types",
      "pino",
      "pino-http",
      "koa",
      "undici",
      "reflect-metadata",
    );
    for (const name of ["@nats-io", "@angular"])
      fs.symlinkSync(join(root, "node_modules", name), join(installedProject(), "node_modules", name));
    fs.cpSync(join(root, "examples"), join(installedProject(), "examples"), { recursive: true });
  });

  for (const [checker, ...args] of [["publint", "--strict"], ["attw"]]) {
    it(`passes ${checker}`, async () => {
      const { code, stdout } = await start(frameworkPath(".bin", checker), [
        join(installedProject(), "rxlog.tgz"),
        ...args,
      ]).done;
      expect(code, stdout).to.equal(0);
    });
  }

  it("runs the README's first example from the packed tarball", async () => {
    const { stdout, stderr } = await node(userFile("readme.js", readmeExample()));
    expect(stderr).to.equal("");
    expect(stdout).to.match(/WARN {2}disk \/data is 93\.3% full host=db-1/);
    expect(JSON.parse(readLines(join(installedProject(), "logs/app.log")).at(-1))).to.include({
      level: "warn",
      host: "db-1",
    });
  });

  it("runs that example with map, bufferCount and retry in its pipe, and a throw costs one line", async () => {
    const code = readmeExample()
      .replace("redact(),", 'map((event) => (event.message === "odd" ? null.x : event)), bufferCount(50), redact(),')
      .replace(")).subscribe()", "), retry()).subscribe()");
    const more = 'import { bufferCount, map, retry } from "rxjs"; log.warn("odd"); log.warn("last");';
    const { stdout, stderr } = await node(userFile("readme-rxjs.js", code + more));
    expect(stdout).to.match(/WARN {2}disk .*\n.*WARN {2}last\n$/);
    expect(stderr).to.include("rxlog: pipeline: dropped 1 event");
    expect(JSON.parse(readLines(join(installedProject(), "logs/app.log")).at(-1)).msg).to.equal("last");
  });

  it("has types for a CommonJS project under node16", async () => {
    const entries = ["", "/config", "/context", "/jetstream", "/nest", "/pino", "/servers", "/sources", "/testing"];
    const path = userFile(
      "all.cts",
      entries.map((entry, index) => `export * as entry${index} from "rxlog${entry}";`).join("\n"),
    );
    const flags = ["--noEmit", "--strict", "--skipLibCheck", "--module", "node16", "--types", "node"];
    expect(await node(join(root, "node_modules/typescript/bin/tsc"), ...flags, path)).to.include({
      stdout: "",
      code: 0,
    });
  });

  it("shows the apps' own code in the manual", () => {
    const manual = fs.readFileSync(join(root, "docs/integrations.md"), "utf8");
    const shown = [...manual.matchAll(/\]\(\.\.\/(test\/apps\/[^)]+)\):\n\n```\w+\n([^]*?)```/g)];
    expect(shown.length).to.be.at.least(6);
    for (const [, path, code] of shown) expect(fs.readFileSync(join(root, path), "utf8"), path).to.include(code);
  });

  it("is one copy by require and by import", async () => {
    const code = 'import("rxlog").then(({ toFile }) => console.log(toFile === require("rxlog").toFile));';
    expect((await node(userFile("both.cjs", code))).stdout).to.equal("true\n");
  });

  it("has types that narrow, and that hold for every snippet in the docs and every example", async () => {
    const folder = fs.mkdtempSync(join(installedProject(), "snippets-"));
    const pages = ["README.md", ...fs.readdirSync(join(root, "docs")).map((name) => `docs/${name}`)].filter((page) =>
      page.endsWith(".md"),
    );
    for (const page of pages) {
      const snippets = [
        ...fs.readFileSync(join(root, page), "utf8").matchAll(/(?<!test\/apps\/\S+\n\n)^```ts\n([^]*?)^```/gm),
      ];
      snippets.forEach(([, code], index) => {
        // One that starts with a file's name may be imported by another.
        const name = /^\/\/ (\w+\.ts)\n/.exec(code)?.[1] ?? `${page.replace(/\W/g, "-")}-${index}.ts`;
        fs.writeFileSync(join(folder, name), `${code}\nexport {};`, { flag: "wx" });
      });
    }
    fs.copyFileSync(join(root, "test/support/types.ts"), join(folder, "types.ts"));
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
      JSON.stringify({ compilerOptions, include: ["*.ts", "../examples", join(root, "test/support/docs.d.ts")] }),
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
      const { code, stdout } = await node("--import", tsx, `examples/${name}`);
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
});
