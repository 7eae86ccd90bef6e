import fs from "node:fs";
import { join } from "node:path";
import { toHttp } from "rxlog";
import { filesIn, numbersOf, pipeline, readLines, runProgram } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

export const segmentsIn = (folder) =>
  filesIn(folder)
    .filter((name) => name.endsWith(".spool"))
    .sort()
    .map((name) => join(folder, name));

export const sizeOf = (folder) => segmentsIn(folder).reduce((sum, path) => sum + fs.statSync(path).size, 0);

/** Runs a program that logs into a spool and exits at once. `each` is the call for an `n`. */
export const leave = (url, options, count, each = "log.info({ n })") =>
  runProgram(`log$.pipe(toHttp("${url}", ${JSON.stringify(options)})).subscribe();
    for (let n = 0; n < ${count}; n++) ${each};
    process.exit();`);

/** Opens a spool with a receiver that works, and returns the numbers that reach it. */
export async function drain(spool, start = httpReceiver) {
  const server = await start();
  await pipeline([toHttp(server.url, { spool })]).log.close();
  return numbersOf(server.lines());
}

/** The numbers of the events in a spool's `refused.log`. */
export function refusedIn(folder) {
  const path = join(folder, "refused.log");
  return fs.existsSync(path) ? numbersOf(readLines(path)) : [];
}
