// Prints the lines of some files that `redact()` changes, and counts them. Run it after a build.
import fs from "node:fs";
import { createLogger, json, redact } from "rxlog";

const format = json();
const log = createLogger();
let plain;
let redacted;
log.events$.subscribe((event) => (plain = format(event)));
log.events$.pipe(redact()).subscribe((event) => (redacted = format(event)));

function fieldsOrText(line) {
  try {
    return line.startsWith("{") ? JSON.parse(line) : line;
  } catch {
    return line;
  }
}

let total = 0;
let changed = 0;
for (const file of process.argv.slice(2)) {
  for (const line of fs.readFileSync(file, "utf8").split("\n")) {
    if (line.trim() === "") continue;
    log.info(fieldsOrText(line));
    total++;
    if (redacted === plain) continue;
    changed++;
    console.log(`${file}\n  - ${plain}\n  + ${redacted}`);
  }
}
console.log(`${changed} of ${total} lines changed`);
