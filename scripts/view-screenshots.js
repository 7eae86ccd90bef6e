// Takes the pictures of `rxlog view` in docs/, from the shop example. It needs Chromium, and the packages of the slow suite.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { framework } from "../test/frameworks/index.js";

const shop = spawn(process.execPath, ["--import", "tsx", "examples/shop.ts"], { stdio: ["ignore", "pipe", "inherit"] });
const view = spawn(process.execPath, ["dist/node/cli.js", "view", "--time-zone", "UTC"], {
  stdio: ["pipe", "pipe", "inherit"],
});
shop.stdout.on("data", (bytes) => view.stdin.write(String(bytes).replaceAll(`${process.cwd()}/`, "/app/")));
const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();

try {
  const address = String(await once(view.stdout, "data")).trim();
  const browser = await framework("playwright-core").chromium.launch({
    executablePath,
    args: ["--disable-background-networking"],
  });
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, deviceScaleFactor: 1.5 });
  await delay(21_000);

  await page.emulateMedia({ colorScheme: "dark" });
  await page.goto(`${address}?tab=marbles`);
  await page.locator(".lane.open").first().waitFor();
  await page.screenshot({ path: "docs/view-marbles.png" });

  await page.emulateMedia({ colorScheme: "light" });
  await page.getByRole("button", { name: "Events" }).click();
  await page.locator(".row").first().waitFor();
  const failure = page.locator(".row", { hasText: "order failed" }).first();
  await page.locator(".events").hover();
  while (!(await failure.isVisible())) await page.mouse.wheel(0, -300).then(() => delay(200));
  await failure.locator(".message").click();
  await page.getByText("Caused by").waitFor();
  await page.screenshot({ path: "docs/view-events.png" });
  await browser.close();
} finally {
  shop.kill();
  view.kill();
}
