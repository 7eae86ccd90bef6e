// Builds dist/. tsc writes the types, and a module for each source file, from which a browser's bundler can pick.
// For Node those are joined into a few files, because loading 150 modules takes longer than loading all of RxJS.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildCommonJs } from "./build-common-js.js";
import { buildPage } from "./build-page.js";

const LAST_OUTPUT = "dist/config/schema.json";

function lastChangeIn(path) {
  const stats = fs.statSync(path);
  const inside = stats.isDirectory() ? fs.readdirSync(path).map((name) => lastChangeIn(`${path}/${name}`)) : [];
  return Math.max(stats.ctimeMs, ...inside);
}

if (process.argv.includes("--if-changed") && fs.existsSync(LAST_OUTPUT)) {
  const folders = JSON.parse(fs.readFileSync("tsconfig.json", "utf8")).include.filter((each) => !each.includes("*"));
  const files = fs.readdirSync(".").filter((name) => /\.(ts|json)$/.test(name));
  if (Math.max(...[...folders, ...files, "scripts"].map(lastChangeIn)) < fs.statSync(LAST_OUTPUT).mtimeMs)
    process.exit();
}

fs.rmSync("dist", { recursive: true, force: true });
execFileSync(process.execPath, [createRequire(import.meta.url).resolve("typescript/bin/tsc")], { stdio: "inherit" });

await buildPage();
await buildCommonJs();

await build({
  entryPoints: {
    index: "dist/index.js",
    cli: "dist/cli/main.js",
    config: "dist/config/index.js",
    ...Object.fromEntries(fs.readdirSync("integrations").map((name) => [name, `dist/integrations/${name}/index.js`])),
    ...Object.fromEntries(["context", "sources", "testing"].map((name) => [name, `dist/src/${name}/index.js`])),
  },
  outdir: "dist/node",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  packages: "external",
  sourcemap: true,
  // Joining turns constants into variables, unless they are inlined.
  minifySyntax: true,
});

const { configShape } = await import("../dist/config/config-shape.js");
const schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "rxlog configuration",
  ...configShape({}).schema,
};
fs.writeFileSync(LAST_OUTPUT, JSON.stringify(schema));
