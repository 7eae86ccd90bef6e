// Builds dist/. tsc writes the types, and a module for each source file, from which a browser's bundler can pick.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { buildCommonJs } from "./build-common-js.js";
import { buildNode } from "./build-node.js";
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

await buildNode();

const { configShape } = await import("../dist/config/config-shape.js");
const schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "rxlog configuration",
  ...configShape({}).schema,
};
fs.writeFileSync(LAST_OUTPUT, JSON.stringify(schema));
