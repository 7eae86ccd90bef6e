// One run of a program that logs some numbers into a spool. It notes what it has logged and what it has heard.
import { setTimeout as delay } from "node:timers/promises";
import { diagnostics$, flush, log, log$, toHttp } from "rxlog";
import { note, settings } from "./journal.js";

const { url, folder, from, count, batchSize, isLast } = settings;

diagnostics$.subscribe((diagnostic) => diagnostic.kind === "dropped" && note("dropped", diagnostic.count));
log$.pipe(toHttp(url, { spool: `${folder}/spool`, batch: { size: batchSize, time: 5 }, timeout: 1000 })).subscribe();

for (let n = from; n < from + count; n++) {
  // An error is in the spool when its call returns.
  log.error({ n });
  note("logged", n);
  if (n % 7 === 0) await delay(2);
}
await flush({ timeout: "50s" });
if (!isLast) await delay(300);
