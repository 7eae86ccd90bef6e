import { expect } from "chai";
import { framework } from "../frameworks/index.js";
import { app, whenListening } from "../support/apps.js";
import { cleanUps, linesOf, range, systemProgram, until } from "../support/index.js";
import { freePort, httpReceiver } from "../support/servers.js";

const { chromium } = framework("playwright-core");

describe("an Angular app with zone.js and SSR", () => {
  it("builds for production, and renders and becomes stable while its receivers are down", async function () {
    this.timeout(600_000);
    const executablePath = systemProgram(this, "chromium");
    const { run, launch } = await app(this, "angular");
    expect(await run(["ng", "build", "shop"])).not.to.match(/warning/i);

    const [port, down] = [await freePort(), await httpReceiver((response) => response.writeHead(503).end())];
    const server = launch(["node", "dist/shop/server/server.mjs"], { PORT: port, LOG_URL: down.url });
    const ssr = await whenListening(port, server);
    const pages = await Promise.all(
      range(3).map(async () => (await fetch(ssr, { signal: AbortSignal.timeout(20_000) })).text()),
    );
    expect(pages[2]).to.include("Pay</button>");
    await until(() => down.requests.length > 0);
    expect((server.output.stdout + server.output.stderr).match(/low in stock/g)).to.have.length(3);

    let isUp = false;
    const taken = [];
    const front = await httpReceiver(async (response, index, request) => {
      if (request.url === "/logs" && isUp)
        taken.push(...linesOf(front.requests[index].body).map((line) => JSON.parse(line)));
      if (request.url === "/logs" || request.url.startsWith("/api"))
        return response.writeHead(isUp && request.url === "/logs" ? 200 : 503).end();
      const answer = await fetch(ssr + request.url);
      response
        .writeHead(answer.status, { "content-type": answer.headers.get("content-type") ?? "" })
        .end(await answer.text());
    });
    const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
    const browser = await chromium.launch({ executablePath, args });
    cleanUps.push(() => browser.close());
    const page = await browser.newPage();
    const printed = [];
    page.on("console", (message) => printed.push(message));
    await page.goto(front.url);
    await until(() => front.requests.some(({ url }) => url === "/logs"));
    expect(await page.textContent("#state")).to.equal("stable");
    const opened = printed
      .find((message) => message.text().includes("low in stock"))
      .args()
      .slice(-2);
    expect(await Promise.all(opened.map((each) => each.jsonValue()))).to.deep.equal([
      ["tea", "jam"],
      { password: "[Redacted]" },
    ]);

    await page.click("#fail");
    await page.click("#pay");
    isUp = true;
    await until(() => taken.length === 3);
    const { headers } = front.requests.find(({ url }) => url.startsWith("/api"));
    expect(taken).to.containSubset([
      { logger: "cart", password: "[Redacted]" },
      { logger: "angular", level: "error", err: { message: "broken button" } },
      { logger: "http", level: "error", url: "/api/pay", status: 503, requestId: headers["x-request-id"] },
    ]);
    expect(headers["x-request-id"]).to.match(/^\w{16,}$/);
  });
});
