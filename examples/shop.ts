// A shop's HTTP service with a few RxJS streams, under traffic of its own. `npm run view` pipes it into `rxlog view`.
// Its payments fail for three seconds in every twenty, and one of its subscriptions is a leak.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { concatWith, interval, map, mergeMap, switchMap, take, takeUntil, throwError, timer } from "rxjs";
import { json, log, log$, tapLog, toConsole } from "rxlog";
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

const streams = log.child("streams");
const price$ = interval(1300).pipe(map(() => 20 + pick(30)));
const suggestions = (words: string) =>
  timer(words.length < 3 ? 4000 : 900, 700).pipe(
    take(3),
    map((index) => "abc"[index]),
    tapLog(streams.with({ words }), "search"),
  );

// Each keystroke cancels the search before it.
timer(500, 3200)
  .pipe(switchMap((index) => suggestions("tea".slice(0, (index % 3) + 1))))
  .subscribe();

// Every second visitor leaves without unsubscribing.
timer(0, 6000).subscribe((visitor) => {
  const ticker$ = price$.pipe(tapLog(streams.with({ visitor }), "prices"));
  (visitor % 2 === 0 ? ticker$.pipe(takeUntil(timer(4500))) : ticker$).subscribe();
});

const settlement$ = interval(1100).pipe(
  take(3),
  concatWith(timer(900).pipe(mergeMap(() => throwError(() => new Error("the bank hung up"))))),
);
timer(6500, 20_000).subscribe(() => settlement$.pipe(tapLog(streams, "settlement")).subscribe({ error() {} }));
