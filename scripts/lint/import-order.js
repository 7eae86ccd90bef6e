// An ESLint rule: imports run down the floors, and no files import each other in a circle. Types count too.
import fs from "node:fs";
import path from "node:path";
import typescript from "typescript";

const root = path.join(import.meta.dirname, "../..");

/** The source files that a specifier leads to. `#src/…` leads to one for Node and one for browsers. */
function targetsOf(file, specifier) {
  if (specifier === "#request-lives")
    return [".ts", ".workerd.ts"].map((ending) => `src/runtime/request-lives${ending}`);
  if (specifier.startsWith("#")) return [".ts", ".browser.ts"].map((ending) => specifier.slice(1) + ending);
  if (!specifier.startsWith(".")) return [];
  const target = path.posix.join(file, "..", specifier).replace(/\.js$/, ".ts");
  return [fs.existsSync(path.join(root, `${target}x`)) ? `${target}x` : target];
}

const known = new Map();

function importsOf(file) {
  const changed = fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  if (known.get(file)?.changed !== changed) {
    const { importedFiles } = typescript.preProcessFile(fs.readFileSync(path.join(root, file), "utf8"));
    known.set(file, { changed, files: importedFiles.flatMap(({ fileName }) => targetsOf(file, fileName)) });
  }
  return known.get(file).files;
}

/** A shortest chain of imports from one file to another, if there is one. */
function chainBetween(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
}

/** Its option is the floors from the top down, each a list of files and folders. */
export const importOrder = {
  meta: { type: "problem", schema: [{ type: "array" }] },
  create(context) {
    const [floors] = context.options;
    const floorOf = (file) => floors.findIndex((places) => places.some((place) => `${file}/`.startsWith(`${place}/`)));
    const file = path.relative(root, context.filename).replaceAll(path.sep, "/");
    const complain = (node, message) => context.report({ node, message });

    function check({ source }) {
      for (const target of typeof source?.value === "string" ? targetsOf(file, source.value) : []) {
        const circle = chainBetween(target, file);
        if (floorOf(target) < floorOf(file)) complain(source, `Imports run down only, and ${target} is higher up.`);
        else if (circle) complain(source, `These import each other in a circle: ${[file, ...circle].join(" > ")}.`);
      }
    }
    return {
      Program: (node) => floorOf(file) < 0 && complain(node, "Give this folder a floor in eslint.config.js."),
      "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType": check,
    };
  },
};
