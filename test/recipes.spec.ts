import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { transformSync } from "esbuild";
import { linesOf, root, runProgram } from "./support/index.js";

const page = fs.readFileSync(join(root, "docs/coming-from.md"), "utf8");
const [qa, ownLevel, development] = [...page.split("## Recipes")[1].matchAll(/```ts\n([^]*?)```/g)].map(
  ([, code]) => code,
);

describe("the recipe for", () => {
  it("QA-only logs prints only under QA", async () => {
    expect((await runProgram(qa, { env: { QA: "1" } })).stderr).to.include("qa: cart has 3 items");
    expect((await runProgram(qa, { env: { QA: "" } })).stderr).to.equal("");
  });

  it("a level of one's own prints its label", async () => {
    expect((await runProgram(ownLevel)).stdout).to.equal("notice terms changed\n");
  });

  it("a production build leaves the labelled calls out", async () => {
    const { code } = transformSync(development, { dropLabels: ["DEV"] });
    expect(code).not.to.include("check.less");
    expect([
      linesOf((await runProgram(development)).stderr).length,
      linesOf((await runProgram(code)).stderr).length,
    ]).to.deep.equal([2, 1]);
  });
});
