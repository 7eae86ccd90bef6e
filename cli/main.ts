#!/usr/bin/env node
import { createRequire } from "node:module";
import { diagnostics$ } from "../index.js";
import { anEncoding } from "../src/options/encoding.js";
import { errorCode } from "../src/runtime/error-code.js";
import { complain, FAILURE, MISUSE } from "./complain.js";
import { parseFlags, readFlag } from "./flags.js";
import { print } from "./print.js";
import { USAGE } from "./usage.js";

async function printConfig(files: readonly string[], given: string | undefined): Promise<void> {
  if (files.length !== 1) throw new TypeError("config takes one file");
  const { load } = await import("../config/load.js");
  const encoding = given && readFlag("--encoding", given, anEncoding);
  try {
    console.log("%s", JSON.stringify(load({ file: files[0]! }, { encoding, started: Date.now() }).written, null, 2));
  } catch (error) {
    complain(FAILURE, error);
  }
}

async function main(): Promise<void> {
  const { flags, words } = parseFlags();
  if (flags.help) return console.log(USAGE);
  if (flags.version) return console.log(createRequire(import.meta.url)("rxlog/package.json").version);
  if (words[0] === "config") return printConfig(words.slice(1), flags.encoding);

  diagnostics$.subscribe((diagnostic) => {
    // A pattern's advice to record call sites is for the program that wrote the log.
    if (diagnostic.kind !== "failed" || diagnostic.source === "pattern") return;
    // The reader has seen enough, as `head` does.
    if (errorCode(diagnostic.error) === "EPIPE" || errorCode(diagnostic.error) === "ECONNRESET") process.exit();
    complain(FAILURE, diagnostic.error, `${diagnostic.source}: `);
  });
  const isView = words[0] === "view";
  const stray = (isView ? (["format", "dialect"] as const) : (["port", "listen", "origin"] as const)).find(
    (flag) => flags[flag] !== undefined,
  );
  if (stray) throw new TypeError(`--${stray} is ${isView ? "not" : "only"} for rxlog view`);
  return isView ? (await import("./view/view.js")).view(words.slice(1), flags) : print(words, flags);
}

main().catch((error: unknown) => complain(MISUSE, error));
