import { join } from "node:path";
import { expect } from "chai";
import { lineOf, startView } from "../cli/support.js";
import { framework } from "../frameworks/index.js";
import { cleanUps, range, root, start, systemProgram, until } from "../support/index.js";
import { installedProject } from "../support/installed.js";

const ERROR = { name: "Error", message: "not paid", cause: { name: "TypeError", message: "no card" } };
const LOG = range(1000).map((n) =>
  lineOf(n * 1000, { msg: `n${n}`, requestId: `r${n % 100}`, ...(n === 999 && { level: "error", err: ERROR }) }),
);

describe("rxlog view in Chromium, from the packed tarball", () => {
  let browser, complaints;

  before(async function () {
    const executablePath = systemProgram(this, "chromium");
    const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
    browser = await framework("playwright-core").chromium.launch({ executablePath, args });
  });
  after(() => browser?.close());
  afterEach(() => expect(complaints).to.deep.equal([]));

  async function open(lines = LOG, flags = []) {
    const view = await startView([], { flags, command: join(installedProject(), "node_modules/.bin/rxlog") });
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    cleanUps.push(() => page.close());
    complaints = [];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => /policy|trusted/i.test(message.text()) && complaints.push(message.text()));
    page.on("request", (request) => request.url().startsWith(view.address) || complaints.push(request.url()));
    const write = (more) => view.child.stdin.write(more.join(""));
    write(lines);
    await page.goto(view.address);
    const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
    return { ...view, page, write, shows };
  }

  it("draws only the rows in sight, keeps the newest there, and pauses", async () => {
    const { page, write, shows } = await open();
    await shows(".row", "n999");
    expect(await page.locator(".row").count()).to.be.within(10, 30);
    write([lineOf(1e6, { msg: "live" })]);
    await shows(".row", "live");
    await page.click("#pause");
    write([lineOf(1e6, { msg: "later" })]);
    await shows("#status", "Paused, 1 new");
    expect(await page.locator(".row", { hasText: "later" }).count()).to.equal(0);
    await page.click("#pause");
    await shows(".row", "later");
  });

  it("pauses on scrolling back, and goes on at the end", async () => {
    const { page, shows } = await open();
    await shows(".row", "n999");
    await page.hover("#sight");
    await page.mouse.wheel(0, -1e5);
    await Promise.all([shows(".row", "n0"), shows("#status", "Paused")]);
    await page.mouse.wheel(0, 1e5);
    await shows("#status", "Live");
  });

  it("follows a request with one click, and keeps the filter in the address", async () => {
    const { page, shows } = await open();
    await page.locator(".row", { hasText: "n998" }).getByText("r98").click();
    await shows("#count", "10 of 1,000");
    await page.reload();
    await shows("#count", "10 of 1,000");
    expect(await page.inputValue("#search")).to.equal("requestId=r98");
    await page.goBack();
    await shows("#count", /^1,000/);
  });

  it("narrows the time by a drag, and the level by a switch", async () => {
    const { page, shows } = await open();
    await shows(".row", "n999");
    const { x, y, width } = await page.locator(".u-over").boundingBox();
    await page.mouse.move(x + width / 2, y + 20);
    await page.mouse.down();
    await page.mouse.move(x + width * 0.75, y + 20, { steps: 4 });
    await page.mouse.up();
    await shows("#count", /^2\d\d of/);
    await page.click(".chip");
    await page.getByRole("checkbox", { name: "info" }).uncheck();
    await shows("#count", /^1 of/);
  });

  it("works by keyboard, from a mistake in the search to an error's cause", async () => {
    const { page, shows } = await open();
    await shows(".row", "n999");
    await page.keyboard.type("/msg~(");
    await shows("#mistake", "^");
    await page.keyboard.type("n99)");
    await shows("#count", "11 of");
    for (const key of ["Enter", "ArrowUp"]) await page.keyboard.press(key);
    await shows("[aria-selected=true]", "n999");
    await page.keyboard.press("Enter");
    await shows("aside", /Error: not paid.*Caused by.*TypeError: no card/i);
    await page.keyboard.press("Escape");
    await page.locator("aside").waitFor({ state: "detached" });
  });

  it("moves by key as soon as it is open", async () => {
    const { page, shows } = await open();
    await shows(".row", "n999");
    await page.keyboard.press("Home");
    await shows("[aria-selected=true]", "n0");
  });

  it("keeps a log's markup as text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    const { page, shows } = await open([lineOf(0, { msg: markup, logger: markup, [markup]: markup })]);
    await page.click(".row .message");
    await shows("aside", markup);
    expect(await page.locator("img").count()).to.equal(1);
  });

  it("says when it is empty, when old events have gone, and when the command has", async () => {
    const { child, write, shows } = await open([], ["--max-old-space-size=96"]);
    await shows(".empty", "No events yet");
    write(range(6000).map((n) => lineOf(n, { msg: "m", filler: `${n}`.padEnd(10_000, "x") })));
    await shows(".notices", "were dropped");
    await until(() => child.stdin.writableLength === 0);
    child.kill();
    await shows("#status", "Disconnected");
  });

  it("draws the example's subscriptions, and marks its leak", async () => {
    const { page, child, shows } = await open([]);
    start(process.execPath, ["--import", "tsx", "examples/shop.ts"], { cwd: root }).child.stdout.pipe(
      child.stdin.on("error", () => {}),
    );
    await page.keyboard.press("m");
    await shows(".lane.open", "prices");
    await shows(".lane:not(.open) .marble", "!");
    await page.locator(".marble.next:not(.many)").first().dispatchEvent("click");
    await shows("aside", "value");
  });
});
