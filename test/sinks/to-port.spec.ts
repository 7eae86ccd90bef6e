import { fork } from "node:child_process";
import { Worker } from "node:worker_threads";
import { expect } from "chai";
import { lastValueFrom, merge, toArray } from "rxjs";
import { fromPort, toPort } from "rxlog";
import { dropped, itSlowly, pipeline, program, range } from "../support/index.js";

const sender = (name, count, ending) =>
  program(`import { parentPort } from "node:worker_threads";
    const port = parentPort ?? process;
    log$.pipe(toPort(port)).subscribe();
    port.postMessage?.("not ours");
    for (let n = 0; n < ${count}; n++) log.child("${name}").info({ n, odd: [2n ** 64n, NaN, "\\0n1"] }); ${ending}`);

describe("toPort and fromPort", () => {
  itSlowly("feed one pipeline from threads and processes, each whole and in its own order", async () => {
    const counts = { a: 20_000, b: 20_000, c: 20_000, d: 300 };
    const ports = [
      new Worker(sender("a", counts.a, ""), { execArgv: [] }),
      new Worker(sender("b", counts.b, "process.exit();"), { execArgv: [] }),
      fork(sender("c", counts.c, ""), { execArgv: [] }),
      // With a still clock it is one burst, however slow the machine. Sent singly, these would not fit the channel.
      fork(sender("d", counts.d, "process.exit();"), {
        execArgv: ["--import", "data:text/javascript,performance.now=()=>0"],
      }),
    ];
    const events = await lastValueFrom(merge(...ports.map(fromPort)).pipe(toArray()));
    for (const [name, count] of Object.entries(counts)) {
      expect(events.flatMap(({ logger, fields }) => (logger === name ? fields.n : [])).join(), name).to.equal(
        range(count).join(),
      );
    }
    expect(events.at(-1).fields.odd).to.deep.equal([2n ** 64n, NaN, "\0n1"]);
  });

  it("bound what waits for a receiver that does not read, and count the rest", async () => {
    const { port1, port2 } = new MessageChannel();
    const { log } = pipeline([toPort(port1, { capacity: 10 })]);
    range(100).forEach(() => log.info("m"));
    await log.close();
    port1.close();
    expect([(await lastValueFrom(fromPort(port2).pipe(toArray()))).length, dropped()]).to.deep.equal([10, 90]);
  });
});
