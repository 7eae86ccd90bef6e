import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import { systemProgram } from "./index.js";

/** Returns what has the real logrotate rotate a file. Of two directives that disagree, the later holds. */
export function rotator(test, path, ...directives) {
  const [program, config] = [systemProgram(test, "logrotate"), join(dirname(path), "config")];
  fs.writeFileSync(config, `"${path}" {\n${["rotate 5", ...directives].join("\n")}\n}\n`, { mode: 0o644 });
  return () => execFileSync(program, ["--force", "--state", `${config}.state`, config], { stdio: "pipe" });
}
