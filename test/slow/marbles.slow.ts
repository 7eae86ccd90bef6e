import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { runCopiedTest } from "../cli/copied-test.js";
import { lineOf, startView } from "../cli/support.js";
import { framework } from "../frameworks/index.js";
import { app, whenListening } from "../support/apps.js";
import { cleanUps, range, systemProgram, until } from "../support/index.js";
import { installedProject } from "../support/installed.js";
import { freePort } from "../support/servers.js";

describe("the marbles of rxlog view in Chromium, from the packed tarball", () => {
  let browser, context;

  before(async function () {
    const executablePath = systemProgram(this, "chromium");
    const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
    browser = await framework("playwright-core").chromium.launch({ executablePath, args });
  });
  after(() => browser?.close());
  beforeEach(async () => {
    context = await browser.newContext({
      viewport: { width: 1280, height: 720 },
      permissions: ["clipboard-read", "clipboard-write"],
    });
    cleanUps.push(() => context.close());
  });

  async function openViewer(args = [], lines = []) {
    const view = await startView(args, { command: join(installedProject(), "node_modules/.bin/rxlog") });
    view.child.stdin.write(lines.join(""));
    await until(async () => (await view.snapshot()).nextId >= lines.length);
    const page = await context.newPage();
    await page.goto(`${view.address}?tab=marbles`);
    const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
    return { ...view, page, shows };
  }

  const step = (lane, start, ms, step, fields = {}, parent?) =>
    lineOf(start + ms, { msg: `${lane} ${step}`, ms, tap: { step, lane, parent, run: "far" }, ...fields });
  const AWKWARD = 'it\'s `${a}` "b"\n</script>';
  const LOG = [
    step("keys", 0, 0, "subscribe"),
    step("keys", 0, 1000, "next", { value: "marb" }),
    step("keys", 0, 3000, "next", { value: "marbles" }),
    step("search", 3000, 0, "subscribe", {}, "keys"),
    ...range(10).map((n) => step("search", 3000, 2000 + n, "next", { value: n }, "keys")),
    step("keys", 0, 6000, "next", { value: AWKWARD }),
    step("search", 3000, 4000, "next", { value: { type: "[Cart] Add", items: [{ id: 7 }] } }, "keys"),
    step("search", 3000, 4000, "complete", {}, "keys"),
    step("keys", 0, 10_000, "complete"),
  ];

  it("finds the leak of an Angular app by its line, through a late viewer, two tabs and a reload", async function () {
    this.timeout(600_000);
    const { folder, launch } = await app(this, "angular");
    const [port, viewerPort] = [await freePort(), await freePort()];
    const server = launch(["ng", "serve", "leaks", "--host", "127.0.0.1", "--port", String(port)]);
    const address = `${await whenListening(port, server)}/?port=${viewerPort}`;
    const source = fs.readFileSync(join(folder, "src/leaks/main.ts"), "utf8").split("\n");
    const leakSite = `src/leaks/main.ts:${source.findIndex((line) => line.includes("The leak")) + 1}`;
    async function visit(tab, times, last) {
      for (const name of [...range(times).flatMap(() => ["leaky", "mended"]), last]) {
        await tab.click(`#${name}`);
        await tab.locator(`app-${name}`).waitFor();
      }
    }

    const first = await context.newPage();
    const printed = [];
    first.on("console", (message) => printed.push(message.text()));
    await first.goto(address);
    await visit(first, 2, "leaky");
    await first.locator("#state", { hasText: "stable" }).waitFor();
    await until(() => printed.some((line) => line.includes("no viewer")));

    const { page, shows, lanes } = await openViewer(["--listen", "--port", String(viewerPort)]);
    const openNow = () => page.locator(".open-groups button").allTextContents();
    await until(async () => (await openNow()).join() === `3 prices ${leakSite}`);
    await shows(".marble", "[Prices] Loaded");
    expect((await lanes()).filter(({ fate }) => fate === "unsubscribe")).to.have.length(2);

    const second = await context.newPage();
    await second.goto(address);
    await visit(second, 0, "leaky");
    await until(async () => (await openNow()).join() === `4 prices ${leakSite}`);
    expect(new Set((await lanes()).map(({ run }) => run)).size).to.equal(2);

    await first.reload();
    await until(async () => (await openNow()).join() === `1 prices ${leakSite}`);
    await shows(".fate", "ended with its run");
    await second.close({ runBeforeUnload: true });
    await until(async () => (await openNow()).length === 0);
    expect(printed.filter((line) => line.includes("no viewer"))).to.have.length(1);
  });

  it("copies a lane with its children as a test that has their values and times", async () => {
    const { page, shows } = await openViewer([], LOG);
    await page.locator(".label", { hasText: "keys" }).click();
    await page.getByText("Copy with 1 more lane").click();
    await shows("aside", "Copied.");
    expect(await runCopiedTest([await page.evaluate(() => navigator.clipboard.readText())])).to.deep.equal([
      [
        [1000, "marb"],
        [3000, "marbles"],
        [6000, AWKWARD],
        [10_000, "complete"],
      ],
      [...range(10).map((n) => [5000 + n, n]), [7000, { type: "[Cart] Add", items: [{ id: 7 }] }], [7000, "complete"]],
    ]);
  });

  it("shows labels whole where there is room, and overlaps nothing, also beside the panel", async () => {
    const { page, shows } = await openViewer([], LOG);
    const marble = page.locator(".marble", { hasText: "marbles" });
    expect(await marble.evaluate((element) => element.scrollWidth <= element.clientWidth)).to.equal(true);
    expect(await marble.getAttribute("title")).to.equal("next marbles at 09:30:03.000, after 3.0 s");
    const overlaps = () =>
      page.evaluate(
        () =>
          [...document.querySelectorAll(".track")].flatMap((track) => {
            const boxes = [...track.querySelectorAll(".marble, .axis span")].map((each) =>
              each.getBoundingClientRect(),
            );
            return boxes.filter((box, index) => index > 0 && box.left < boxes[index - 1].right - 1);
          }).length,
      );
    expect(await overlaps()).to.equal(0);
    await page.locator(".marble", { hasText: "[Cart] Add" }).click();
    await shows("aside pre", '"id": 7');
    await until(async () => (await overlaps()) === 0);
  });

  it("lists just the values of a shared marble, leaves no filter, and marks a match", async () => {
    const { page, shows } = await openViewer([], LOG);
    await page.locator(".marble", { hasText: "×10" }).click();
    await shows("aside h2", "10 values");
    expect(await page.inputValue("#search")).to.equal("");
    await page.fill("#search", "value=marb");
    await until(async () => (await page.locator(".marble.match").allTextContents()).join() === "marb");
  });

  it("keeps the focus at Home, End and Esc", async () => {
    const { page, shows } = await openViewer([], LOG);
    await shows(".marble", "marb");
    const focused = () => page.evaluate(() => document.activeElement.textContent);
    await page.keyboard.press("End");
    expect(await focused()).to.match(/^search/);
    await page.keyboard.press("Home");
    expect(await focused()).to.match(/^keys/);
    for (const key of ["ArrowRight", "ArrowRight", "Enter"]) await page.keyboard.press(key);
    await page.locator("aside dd button").first().focus();
    await page.keyboard.press("Escape");
    await page.locator("aside").waitFor({ state: "detached" });
    expect(await focused()).to.equal("marb");
  });
});
