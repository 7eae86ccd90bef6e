// Runs each example of these pages, and compares what it prints with the output that the page shows.
import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { transformSync } from "esbuild";
import { root, runProgram, temporaryFolder } from "./support/index.js";

for (const page of ["docs/rxjs.md", "docs/writing-your-own.md"]) {
  describe(`the example in ${page}`, () => {
    const text = fs.readFileSync(join(root, page), "utf8");
    for (const { 1: code, 2: output, index } of text.matchAll(/^```ts\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm)) {
      const heading = text
        .slice(0, index)
        .match(/^#+ .*/gm)
        .at(-1);
      it(`under "${heading}" prints what the page shows`, async () => {
        const program = transformSync(code, { loader: "ts" }).code;
        const { stdout, stderr } = await runProgram(program, { cwd: temporaryFolder() });
        expect(stdout, stderr).to.equal(output);
        // Only the network sink's example is meant to have anything to report.
        if (!code.includes("RefusedError")) expect(stderr).to.equal("");
      });
    }
  });
}
