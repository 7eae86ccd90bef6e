import fs from "node:fs";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { flush, json, toRollingFile } from "rxlog";
import { readLogs } from "rxlog/sources";
import { logEvent } from "rxlog/testing";
import { cleanUps, eventOf, failures, pipeline, range, rejectionOf, temporaryPath, until } from "../support/index.js";
import { read } from "./support.js";

const fromText = (...chunks) => read(Readable.from(chunks));
const numbers = (events) => events.map(({ fields }) => fields.n).join();

describe("readLogs", () => {
  it("gives back the events that json() wrote", async () => {
    const events = [
      {
        ...eventOf("支払い", { level: 1, name: "x", deep: { a: [1] } }, new Error("e")),
        logger: "db",
        site: { file: "a", line: 1 },
      },
      logEvent({ level: "debug", verbosity: 2, thread: { id: 1 } }),
    ];
    const bytes = Buffer.from(events.map(json()).join("\r\n"));
    expect(await fromText(...[...bytes].map((byte) => Buffer.of(byte)))).to.deep.equal(events);
    expect(await fromText(Buffer.from(`\ufeff${bytes}`, "utf16le"))).to.deep.equal(events);
  });

  it("reads bunyan's lines", async () => {
    const lines = [
      '{"name":"b","hostname":"h","pid":1,"level":50,"msg":"m","time":"2026-03-01T00:00:00.000Z","src":{"file":"a","line":2,"func":"f"},"v":0}\n',
    ];
    const [bunyan] = await fromText(...lines);
    expect(bunyan).to.deep.equal({
      time: Date.UTC(2026, 2, 1),
      level: "error",
      logger: "b",
      message: "m",
      fields: { hostname: "h", pid: 1 },
      site: { file: "a", line: 2, function: "f" },
    });
  });

  it("passes any other line as text, and keeps what has no place in the envelope", async () => {
    const events = await fromText('{"time":5,"level":"loud","msg":7}\nplain\n[1]\n{"time":6,"to');
    expect(events.map(({ time, message, fields }) => [time, message, fields])).to.deep.equal([
      [5, "", { level: "loud", msg: 7 }],
      ...["plain", "[1]", '{"time":6,"to'].map((line) => [5, line, { unparsed: true }]),
    ]);
  });

  for (const [name, naming] of [["app.log", "dated"], ["app.log", "shifted"], ["app.%F.log"]]) {
    it(`reads gzipped archives in order, and follows across rotations, for ${naming ?? name}`, async () => {
      const path = temporaryPath(name);
      const { log } = pipeline([toRollingFile(path, { maxSize: 500, compress: true, naming })]);
      range(100).forEach((n) => log.info({ n }));
      await flush();
      expect(numbers(await read(path, { archives: true }))).to.equal(range(100).join());

      const followed = [];
      const subscription = readLogs(path, { archives: true, follow: true }).subscribe((event) => followed.push(event));
      cleanUps.push(() => subscription.unsubscribe());
      for (let count = 100; count < 160; count += 20) {
        await until(() => followed.length >= count);
        range(20, count).forEach((n) => log.info({ n }));
        await flush();
      }
      await until(() => followed.length >= 160);
      expect(numbers(followed)).to.equal(range(160).join());
    });
  }

  it("follows through days that were compressed between two looks", async () => {
    const path = temporaryPath();
    let day = 0;
    const { log } = pipeline([toRollingFile(path, { every: "day", compress: true })], { clock: () => day * 864e5 });
    log.error({ n: 0 });
    const followed = [];
    const subscription = readLogs(path, { follow: true }).subscribe((event) => followed.push(event));
    cleanUps.push(() => subscription.unsubscribe());
    await until(() => followed.length === 1);
    while (day < 5) log.error({ n: ++day });
    await until(() => followed.at(-1).fields.n === 5);
    expect(numbers(followed)).to.equal("0,1,2,3,4,5");
  });

  it("waits for the end of a line, and starts again after a truncation", async () => {
    const path = temporaryPath();
    fs.writeFileSync(path, '{"n":0}\n{"n"');
    const followed = [];
    const subscription = readLogs(path, { follow: true }).subscribe((event) => followed.push(event));
    cleanUps.push(() => subscription.unsubscribe());
    await until(() => followed.length === 1);
    fs.appendFileSync(path, ":1}\n");
    await until(() => followed.length === 2);
    fs.writeFileSync(path, '{"n":2}\n{"n":3}\n{"n":4}\n');
    await until(() => followed.length === 5);
    expect(numbers(followed)).to.equal("0,1,2,3,4");
  });

  it("reports a damaged archive and goes on, but errors for a missing file", async () => {
    const [damaged, good] = [temporaryPath("a.gz"), temporaryPath()];
    fs.writeFileSync(damaged, gzipSync('{"n":0}\n').subarray(0, -4));
    fs.writeFileSync(good, '{"n":1}\n');
    expect([numbers(await read([damaged, good])).at(-1), failures().length]).to.deep.equal(["1", 1]);
    expect((await rejectionOf(read(`${good}.none`))).code).to.equal("ENOENT");
  });
});
