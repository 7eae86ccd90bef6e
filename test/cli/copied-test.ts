import fs from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { program, start } from "../support/index.js";

/** The real `marbles`, which also notes what each expected Observable emits, and when. */
const NOTING = `import { asyncScheduler, tap } from "rxjs"; import * as testing from "rxlog/testing";
  export const seen = [];
  export const marbles = (test) => testing.marbles((helpers) => test({ ...helpers, expectObservable(stream, subscription) {
    const own = seen[seen.push([]) - 1];
    const note = (value) => own.push([asyncScheduler.now(), value]);
    const noted = stream.pipe(tap({ next: note, complete: () => note("complete"), error: (e) => note(e.name + " " + e.message) }));
    return helpers.expectObservable(noted, subscription);
  } }));`;

/** Runs copied tests as they are, and once more to return the times and values of each of their lanes. */
export async function runCopiedTest(texts) {
  const imports = texts.map(
    (_, index) => `await import("./plain-${index}.mjs"); await import("./noted-${index}.mjs");`,
  );
  const main = program(`import { seen } from "./noting.mjs"; ${imports.join("")} console.log(JSON.stringify(seen));`);
  const write = (name, text) => fs.writeFileSync(join(dirname(main), name), text);
  write("noting.mjs", NOTING);
  texts.forEach((text, index) => {
    write(`plain-${index}.mjs`, text);
    write(`noted-${index}.mjs`, text.replace('"rxlog/testing"', '"./noting.mjs"'));
  });
  const { code, stdout, stderr } = await start(process.execPath, [main]).done;
  expect(code, stderr).to.equal(0);
  return JSON.parse(stdout);
}
