// A shop's HTTP service with a few RxJS streams, under traffic of its own. `npm run view` pipes it into `rxlog view`.
// Its payments fail for three seconds in every twenty, and one of its subscriptions is a leak.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { interval, map, mergeMap, of, retry, switchMap, take, throwError, timer } from "rxjs";
import { createLogger, json, log, log$, tapLog, toConsole } from "rxlog";
import { logRequests } from "rxlog/servers";

log$.pipe(toConsole({ format: json() })).subscribe();
Error.stackTraceLimit = 2;

const ITEMS = ["tea", "cocoa", "mate", "chai"];
const pick = (most: number): number => Math.floor(Math.random() * most);
const started = Date.now();
const isBankDown = (): boolean => (Date.now() - started + 10_000) % 20_000 < 3000;

async function charge(item: string): Promise<void> {
  await delay(10 + pick(60));
  if (!isBankDown()) return void log.child("payments").info("charged {} cents", 250 + pick(900), { item });
  const cause = Object.assign(new Error("the bank did not answer"), { code: "ETIMEDOUT" });
  throw new Error("the card could not be charged", { cause });
}

const logged = logRequests({ logger: log.child("http") });
const server = createServer((request, response) =>
  logged(request, response, async () => {
    const [item, left] = [request.url!.split("/")[2]!, pick(25)];
    log.child("stock").debug("looked up {}", item, { left });
    if (left === 0) log.child("stock").warn("{} is running out", item);
    try {
      if (request.method === "POST") await charge(item);
      response.end();
    } catch (error) {
      log.child("payments").error("order failed", error, { item });
      response.writeHead(502).end();
    }
  }),
);
await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = server.address() as AddressInfo;

interval(25).subscribe(async (tick) => {
  if (Math.random() > 0.65 + 0.3 * Math.sin(tick / 70)) return;
  const [method, path] = pick(3) === 0 ? ["POST", "orders"] : ["GET", "items"];
  await (await fetch(`http://127.0.0.1:${port}/${path}/${ITEMS[pick(4)]}`, { method })).text();
});

const streams = createLogger({ name: "streams", callSite: { basePath: "." } });
streams.events$.pipe(toConsole({ format: json() })).subscribe();

// Each keystroke cancels the search before it.
const suggestions = (words: string) =>
  timer(words.length < 3 ? 5000 : 1500).pipe(
    map(() => ITEMS.filter((item) => item.includes(words[0]!))),
    tapLog(streams, "search", { label: (items) => items.join(", ") }),
  );
timer(500, 3200)
  .pipe(
    take(3),
    map((index) => "tea".slice(0, index + 1)),
    tapLog(streams, "keys"),
    switchMap(suggestions),
  )
  .subscribe();

// The bank hangs up twice, and the third attempt gets through.
let attempts = 0;
const attempt$ = timer(2500).pipe(
  mergeMap(() => (++attempts < 3 ? throwError(() => new Error("the bank hung up")) : of({ type: "[Bank] Settled" }))),
  tapLog(streams, "attempt", { errorLevel: "warn" }),
);
timer(4000).subscribe(() => attempt$.pipe(retry({ delay: 800 }), tapLog(streams, "settlement")).subscribe());

// Every second visitor leaves without unsubscribing.
const price$ = interval(1900).pipe(map(() => 20 + pick(30)));
timer(0, 6000).subscribe((visitor) => {
  const subscription = price$.pipe(tapLog(streams.with({ visitor }), "prices")).subscribe();
  if (visitor % 2 === 0) setTimeout(() => subscription.unsubscribe(), 4500);
});
