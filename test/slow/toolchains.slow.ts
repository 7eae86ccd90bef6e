import fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { buildSync } from "esbuild";
import { framework, frameworkPath } from "../frameworks/index.js";
import {
  cleanUps,
  linesOf,
  numbersOf,
  range,
  readLines,
  start,
  systemProgram,
  temporaryFolder,
  until,
} from "../support/index.js";
import { installedProject, userFile } from "../support/installed.js";
import { httpReceiver } from "../support/servers.js";

const { chromium } = framework("playwright-core");

const bundle = (code, options) =>
  buildSync({ entryPoints: [userFile("entry.js", code)], bundle: true, minify: true, write: false, ...options })
    .outputFiles[0].text;

describe("the packed tarball", () => {
  for (const [format, name] of [
    ["esm", "app.mjs"],
    ["cjs", "app.cjs"],
  ]) {
    it(`runs as one ${format} file with no node_modules and no code generation, background writer and config included`, async () => {
      const folder = temporaryFolder();
      const code = `import { log } from "rxlog"; import { configure } from "rxlog/config";
        configure('{ "pipelines": [{ "sink": { "type": "toRollingFile", "path": "app.log", "every": "day", "background": true } }] }');
        for (let n = 0; n < 1000; n++) log.info({ n }); process.exit();`;
      fs.writeFileSync(join(folder, name), bundle(code, { format, platform: "node" }));
      const { stderr } = await start(process.execPath, ["--disallow-code-generation-from-strings", name], {
        cwd: folder,
      }).done;
      expect([stderr, numbersOf(readLines(join(folder, "app.log")))]).to.deep.equal(["", range(1000)]);
    });
  }

  const suite = (timers) => `
    import fs from "node:fs";
    import { batch, createLogger, flush, levelAtLeast, toFile } from "rxlog";
    import { marbles, recordLogs } from "rxlog/testing";
    test("under fake timers", async () => {
      ${timers}.useFakeTimers({ now: 0 });
      const log = createLogger(), logs = recordLogs(log);
      log.events$.pipe(batch({ time: "1s" }), toFile("${timers}.log", { append: false, background: true })).subscribe();
      log.info("a", { list: [1] }, new Error("lost"));
      await flush();
      expect(JSON.parse(fs.readFileSync("${timers}.log", "utf8"))).toMatchObject({ time: "1970-01-01T00:00:00.000Z", list: [1], err: { message: "lost" } });
      expect(logs.messages).toEqual(["a"]);
      marbles(({ cold, expectObservable }) => expectObservable(cold("iw|").pipe(levelAtLeast("warn"))).toBe("-w|"));
      await log.close();
    });`;
  const runners = {
    Vitest: () => ["vitest/vitest.mjs", "run", "--globals", userFile("vi.test.js", suite("vi"))],
    Jest: () => [
      "jest/bin/jest.js",
      "--config",
      '{"transform":{}}',
      userFile("jest.test.js", `import { jest } from "@jest/globals"; ${suite("jest")}`),
    ],
  };
  for (const [name, command] of Object.entries(runners)) {
    it(`works under ${name}`, async () => {
      const [script, ...args] = command();
      const flags = ["--experimental-vm-modules", frameworkPath(script)];
      const { code, stdout, stderr } = await start(process.execPath, [...flags, ...args], {
        cwd: installedProject(),
        env: { NO_COLOR: "1" },
      }).done;
      expect([code, /1 passed/.test(stdout + stderr)], stdout + stderr).to.deep.equal([0, true]);
    });
  }

  for (const environment of ["node", "jsdom"]) {
    it(`loads by require under default Jest, in ${environment}`, async () => {
      const code = `const { json, log } = require("rxlog"), { recordLogs } = require("rxlog/testing");
        test("logs", () => {
          const logs = recordLogs(log);
          require("rxlog/context").withContext({ a: 1 }, () => require("rxlog/pino").asPino().info("é".repeat(99)));
          expect(JSON.parse(json()(logs.events[0]))).toMatchObject({ a: 1, msg: "é".repeat(99) });
        });`;
      const config = JSON.stringify({
        testEnvironment: frameworkPath(`jest-environment-${environment}`),
        testMatch: ["**/*.test.cjs"],
      });
      userFile("default.test.cjs", code);
      const { code: status, stderr } = await start(
        process.execPath,
        [frameworkPath("jest/bin/jest.js"), "--config", config],
        { cwd: installedProject() },
      ).done;
      expect([status, /1 passed/.test(stderr)], stderr).to.deep.equal([0, true]);
    });
  }

  describe("in a browser", () => {
    it("costs a page at most 31.6 KB gzipped, with RxJS", () => {
      const code =
        'import { levelAtLeast, log$, toConsole } from "rxlog"; log$.pipe(levelAtLeast("warn"), toConsole()).subscribe();';
      expect(gzipSync(bundle(code, { format: "esm" })).length).to.be.at.most(31_600);
    });

    const departures = {
      closes: (page) => page.close({ runBeforeUnload: true }),
      "is left": (page) => page.goto("about:blank"),
    };
    for (const [departure, leave] of Object.entries(departures)) {
      it(`logs, redacts, captures errors, and delivers its batch as the page ${departure}, under a strict CSP`, async function () {
        const executablePath = systemProgram(this, "chromium");
        const script = bundle(
          `import * as rxlog from "rxlog"; import { captureConsole } from "rxlog/sources";
        const { captureCrashes, log, log$, redact, toConsole, toHttp, toOtlp } = (globalThis.everything = rxlog);
        const batch = { time: "1h" };
        log$.pipe(redact(), toConsole(), toHttp("/logs", { batch, gzip: true }), toOtlp({ url: "/otlp", batch })).subscribe();
        captureCrashes(); captureConsole();
        log.setOptions({ callSite: true });
        log.child("cart").warn("100%c {:.1f}", 1.25, { user: { password: "hunter2" } });
        console.debug("captured");
        setTimeout(() => { Promise.reject(new Error("rejected")); throw new Error("thrown"); });`,
          { format: "esm" },
        );
        const pages = {
          "/": ["text/html", '<script type="module" src="/app.js"></script>'],
          "/app.js": ["text/javascript", script],
        };
        const { url, requests } = await httpReceiver((response, _, request) => {
          const [type = "text/plain", body] = pages[request.url] ?? [];
          response.writeHead(200, { "content-type": type, "content-security-policy": "default-src 'self'" }).end(body);
        });
        const browser = await chromium.launch({
          executablePath,
          args: ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
        });
        cleanUps.push(() => browser.close());
        const page = await (await browser.newContext()).newPage();
        const printed = [];
        page.on("console", (message) => printed.push(message));
        await page.goto(url);
        await until(() => printed.length >= 4);
        expect(printed.map((message) => message.type())).to.deep.equal(["warning", "debug", "error", "error"]);
        expect(await printed[0].args().at(-1).jsonValue()).to.deep.equal({ user: { password: "[Redacted]" } });

        const posts = () => requests.filter(({ method }) => method === "POST");
        expect(posts()).to.be.empty;
        await leave(page);
        await until(() => posts().length === 2);
        const records = linesOf(posts().find((post) => post.url === "/logs").body).map((line) => JSON.parse(line));
        expect(records.map(({ msg, err }) => err?.message ?? msg)).to.deep.equal([
          "100%c 1.2",
          "captured",
          "thrown",
          "rejected",
        ]);
        expect(records[0].site.file).to.equal(`${url}/app.js`);
        expect(JSON.stringify(posts())).not.to.include("hunter2");
      });
    }
  });
});
