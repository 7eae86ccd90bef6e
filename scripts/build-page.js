// Makes dist/page, the page of `rxlog view`, with the libraries that it uses built in.
import fs from "node:fs";
import { build } from "esbuild";
import { licenceOf } from "./licence-of.js";

const SOURCE = "cli/view/page";

export async function buildPage() {
  await build({
    entryPoints: [`dist/${SOURCE}/main.js`, `${SOURCE}/page.css`].map((path) => ({ in: path, out: "page" })),
    outdir: "dist/page",
    bundle: true,
    format: "esm",
    minify: true,
    footer: { js: ["preact", "uplot", "rxjs", "tslib"].map(licenceOf).join("") },
  });
  for (const name of ["index.html", "icon.svg"]) fs.copyFileSync(`${SOURCE}/${name}`, `dist/page/${name}`);
  fs.rmSync(`dist/${SOURCE}`, { recursive: true });
}
