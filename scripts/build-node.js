// Makes dist/node from what tsc has written. The modules are joined into a few files, because loading hundreds of them
// takes longer than loading all of RxJS.
import fs from "node:fs";
import { relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { licenceOf } from "./licence-of.js";

/** Finding and loading these took a fifth of the time of an import, so what is used of them is built in, with their licences. */
const BUILT_IN = ["chalk", "supports-color", "date-fns-tz"];

const keepApart = ({ kind, path, importer }) =>
  kind === "entry-point" ||
  !importer.startsWith(resolve("dist")) ||
  /^[.#]/.test(path) ||
  BUILT_IN.includes(path.split("/")[0])
    ? undefined
    : { path, external: true };

/** date-fns-tz makes a DateTimeFormat as it loads, which starts ICU. Behind a `require`, that waits for its first use. */
const lateZones = {
  name: "late-zones",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^date-fns-tz\//, namespace: "file" }, ({ path }) => ({ path, namespace: "late" }));
    onLoad({ filter: /./, namespace: "late" }, ({ path }) => {
      const [name, file] = [
        path.split("/")[1],
        JSON.stringify(`./${relative(".", fileURLToPath(import.meta.resolve(path)))}`),
      ];
      return { contents: `export const ${name} = (...args) => require(${file}).${name}(...args);`, resolveDir: "." };
    });
  },
};

/** Importing `node:process` reads each of its properties, and reading `stdin` makes that descriptor non-blocking. */
const globalProcess = {
  name: "global-process",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:process$/ }, ({ path }) => ({ path, namespace: "global" }));
    onLoad({ filter: /./, namespace: "global" }, () => ({ contents: "export default globalThis.process;" }));
  },
};

export async function buildNode() {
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
    plugins: [
      lateZones,
      globalProcess,
      { name: "keep-apart", setup: ({ onResolve }) => onResolve({ filter: /./ }, keepApart) },
    ],
    sourcemap: true,
    // Joining turns constants into variables, unless they are inlined.
    minifySyntax: true,
  });
  fs.writeFileSync("dist/node/LICENSES.txt", BUILT_IN.map(licenceOf).join(""));
}
