import { join } from "node:path";
import { root, start } from "../support/index.js";

export const main = join(root, "dist/node/cli.js");

export function run(args, input) {
  const { child, done } = start(process.execPath, [main, ...args]);
  child.stdin.on("error", () => {}).end(input);
  return done;
}
