import { expect } from "chai";
import { ESLint } from "eslint";
import { root } from "../support/index.js";

const wrong = [
  ["src/loggers/b.ts", 'import "../../operators/batch.js";', "higher up"],
  ["src/runtime/b.ts", 'export type { Format } from "../formats/format.js";', "higher up"],
  ["src/capture/b.ts", 'await import("../messages/x.js");', "higher up"],
  ["sinks/b.ts", 'import "../index.js";', "higher up"],
  ["src/lifecycle/dispatcher.ts", 'import "./frame.js";', "in a circle"],
  ["src/new/b.ts", "", "Give this folder a floor"],
  ["operators/b.ts", 'import "node:fs";', "no Node module"],
  ["operators/b.ts", 'export { map } from "rxjs";', "Build on createOperator"],
  ["sinks/b.ts", 'import fs from "node:fs"; fs.renameSync("a", "b");', "custody.ts"],
  ["examples/b.ts", 'import "../src/x.js";', "public entries"],
];

describe("the linter", () => {
  for (const [filePath, code, complaint] of wrong) {
    it(`stops ${code || "a folder with no floor"} in ${filePath}`, async () => {
      const [{ messages }] = await new ESLint({ cwd: root }).lintText(code, { filePath });
      expect(messages.map(({ message }) => message).join()).to.include(complaint);
    });
  }
});
