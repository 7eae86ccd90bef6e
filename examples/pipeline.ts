// Assembling a pipeline: redact everything, show debug lines only ahead of an error, and keep warnings apart.
import { pipe } from "rxjs";
import {
  backtrace,
  collapseRepeats,
  fanOut,
  levelAtLeast,
  log,
  log$,
  LogBuffer,
  redact,
  toBuffer,
  toConsole,
} from "rxlog";

const warnings = new LogBuffer({ capacity: 100 });

log$
  .pipe(
    redact(),
    fanOut(
      pipe(backtrace(10, { key: (event) => event.fields.user }), collapseRepeats(), toConsole()),
      pipe(levelAtLeast("warn"), toBuffer(warnings)),
    ),
  )
  .subscribe();

for (const user of ["ann", "bob"]) log.debug("signing in", { user, password: "hunter2" });
for (let attempt = 0; attempt < 3; attempt++) log.warn("the directory is slow");
log.error("sign-in failed", { user: "bob" });

await log.close();
console.log(`${warnings.events.length} warnings and errors were kept in memory`);
