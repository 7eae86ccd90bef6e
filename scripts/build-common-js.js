// Makes dist/cjs from what tsc has written: the same modules and types, for loaders that cannot require an ES module.
import fs from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import { licenceOf } from "./licence-of.js";

/** These come only as ES modules, so each is built into the one file that uses it, with its licence. */
const BUILT_IN = { "sinks/console/colors.cjs": ["chalk", "supports-color"], "sinks/otlp/protobuf.cjs": ["pbf"] };

export async function buildCommonJs() {
  const files = fs.readdirSync("dist", { recursive: true }).filter((name) => !name.startsWith("cli"));
  const keepApart = ({ kind, path, importer }) =>
    kind === "entry-point" || !importer.startsWith(resolve("dist")) || Object.values(BUILT_IN).flat().includes(path)
      ? undefined
      : { path: path.replace(/^(\..*)\.js$/, "$1.cjs"), external: true };
  await build({
    entryPoints: files.filter((name) => name.endsWith(".js")).map((name) => `dist/${name}`),
    outdir: "dist/cjs",
    outExtension: { ".js": ".cjs" },
    bundle: true,
    format: "cjs",
    platform: "node",
    supported: { "dynamic-import": false },
    plugins: [{ name: "keep-apart", setup: ({ onResolve }) => onResolve({ filter: /./ }, keepApart) }],
  });
  for (const [file, names] of Object.entries(BUILT_IN))
    fs.appendFileSync(`dist/cjs/${file}`, names.map(licenceOf).join(""));
  for (const name of files.filter((each) => each.endsWith(".d.ts"))) {
    const types = fs.readFileSync(`dist/${name}`, "utf8").replace(/("\.[^"]*)\.js"/g, '$1.cjs"');
    fs.writeFileSync(`dist/cjs/${name.replace(/ts$/, "cts")}`, types);
  }
}
