import { expect } from "chai";
import { buildSync } from "esbuild";
import { framework } from "../frameworks/index.js";
import { cleanUps, systemProgram } from "../support/index.js";
import { lend, userFile } from "../support/installed.js";
import { httpReceiver } from "../support/servers.js";

const PASSWORD = "plum-orchard-41";

const app = `
  import { createElement as h, useRef, useState } from "react";
  import { createRoot } from "react-dom/client";
  import { json, log, log$ } from "rxlog";
  globalThis.lines = [];
  log$.subscribe((event) => lines.push(json()(event)));
  function Checkout() {
    const [typed, setTyped] = useState("");
    const form = useRef();
    const onChange = (event) => { setTyped(event.target.value); log.debug("typed", { event }); };
    const onClick = (event) => log.warn("clicked", { event, target: event.target, form, copy: { ...event }, fiber: Object.values(event.target)[0] });
    return h("form", { ref: form, className: "checkout wide" },
      h("input", { type: "password", name: "id", value: typed, onChange }),
      h("button", { type: "button", id: "pay", onClick }, "Pay"));
  }
  createRoot(document.querySelector("div")).render(h(Checkout));`;

describe("a React page in Chromium", () => {
  for (const mode of ["development", "production"]) {
    it(`logs its events and elements without the components' state, in ${mode}`, async function () {
      const executablePath = systemProgram(this, "chromium");
      lend("react", "react-dom");
      const define = { "process.env.NODE_ENV": JSON.stringify(mode) };
      const options = { bundle: true, write: false, minify: mode === "production", define };
      const [script] = buildSync({ entryPoints: [userFile("checkout.js", app)], ...options }).outputFiles;
      const { url } = await httpReceiver((response, _, request) =>
        request.url === "/app.js"
          ? response.writeHead(200, { "content-type": "text/javascript" }).end(script.text)
          : response.writeHead(200, { "content-type": "text/html" }).end('<div></div><script src="/app.js"></script>'),
      );
      const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync"];
      const browser = await framework("playwright-core").chromium.launch({ executablePath, args });
      cleanUps.push(() => browser.close());
      const page = await browser.newPage();
      await page.goto(url);
      await page.fill("input", PASSWORD);
      await page.click("#pay");

      const lines = await page.evaluate("lines");
      const [typed, clicked] = lines.map((line) => JSON.parse(line));
      expect(lines.join()).not.to.include(PASSWORD);
      expect(lines.join().length).to.be.below(3000);
      expect(typed.event).to.deep.equal({ type: "input", target: "[input]" });
      expect(clicked.event).to.include({ type: "click", target: "[button#pay]" });
      expect(clicked.target).to.equal("[button#pay]");
      expect(clicked.form).to.deep.equal({ current: "[form.checkout]" });
      expect(clicked.copy.view).to.equal("[Window]");
      expect(clicked.fiber).to.equal("[React fiber]");
    });
  }
});
