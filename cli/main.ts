#!/usr/bin/env node
import fs from "node:fs";
import { createRequire } from "node:module";
import { parseArgs } from "node:util";
import { concatMap, from } from "rxjs";
import { diagnostics$ } from "../index.js";
import { isTimed } from "../src/archives/timed-naming.js";
import { readValue } from "../src/options/read-options.js";
import { errorCode } from "../src/runtime/error-code.js";
import { messageOf } from "../src/runtime/message-of.js";
import { readLogs } from "../src/sources/index.js";
import { USAGE } from "./usage.js";
import { view } from "./view.js";

const FLAGS = {
  level: { type: "string", short: "l" },
  logger: { type: "string", multiple: true },
  since: { type: "string" },
  until: { type: "string" },
  "time-zone": { type: "string", short: "z" },
  grep: { type: "string", short: "g" },
  follow: { type: "boolean", short: "f" },
  archives: { type: "boolean", short: "a" },
  format: { type: "string" },
  dialect: { type: "string" },
  color: { type: "boolean" },
  "no-color": { type: "boolean" },
  encoding: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "V" },
} as const;

const FAILURE = 1;
const MISUSE = 2;

function complain(status: number, error: unknown, prefix = ""): void {
  const message = (prefix + messageOf(error)).replace(/^rxlog: /, "").replace(/[^\P{Cc}\n]/gu, " ");
  console.error("%s", `rxlog: ${message}${status === MISUSE ? "\nSee rxlog --help" : ""}`);
  process.exitCode = status;
}

function isReadable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.R_OK);
    return true;
  } catch (error) {
    complain(FAILURE, error);
    return false;
  }
}

async function printConfig(files: readonly string[], given: string | undefined): Promise<void> {
  if (files.length !== 1) throw new TypeError("config takes one file");
  const [{ load }, { anEncoding }] = await Promise.all([import("../config/load.js"), import("../config/configure.js")]);
  const encoding = given && readValue("rxlog", "--encoding", given, anEncoding);
  try {
    console.log("%s", JSON.stringify(load({ file: files[0]! }, { encoding, started: Date.now() }).written, null, 2));
  } catch (error) {
    complain(FAILURE, error);
  }
}

async function main(): Promise<void> {
  const { values: flags, positionals: files } = parseArgs({ options: FLAGS, allowPositionals: true });
  if (flags.help) return console.log(USAGE);
  if (flags.version) return console.log(createRequire(import.meta.url)("rxlog/package.json").version);
  if (files[0] === "config") return printConfig(files.slice(1), flags.encoding);
  if (files.length === 0 && process.stdin.isTTY) throw new TypeError("name a file, or pipe a log in");

  diagnostics$.subscribe((diagnostic) => {
    // A pattern's advice to record call sites is for the program that wrote the log.
    if (diagnostic.kind !== "failed" || diagnostic.source === "pattern") return;
    // The reader has seen enough, as `head` does.
    if (errorCode(diagnostic.error) === "EPIPE" || errorCode(diagnostic.error) === "ECONNRESET") process.exit();
    complain(FAILURE, diagnostic.error, `${diagnostic.source}: `);
  });
  const { archives, follow } = flags;
  // As with `cat`, a file that cannot be read does not keep the others from being printed.
  const readable = files.filter((file) => file === "-" || isTimed(file) || isReadable(file));
  const groups = files.length === 0 ? [["-"]] : readable.includes("-") ? readable.map((file) => [file]) : [readable];
  from(groups)
    .pipe(
      concatMap((group) => readLogs(group[0] === "-" ? process.stdin : group, { archives, follow })),
      view(flags),
    )
    .subscribe({ error: (error: unknown) => complain(FAILURE, error) });
}

main().catch((error: unknown) => complain(MISUSE, error));
