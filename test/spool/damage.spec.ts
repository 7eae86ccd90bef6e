import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { flush, toHttp, toOtlp } from "rxlog";
import { dice } from "../ledger/dice.js";
import {
  dropped,
  failures,
  filesIn,
  heard,
  injectFault,
  numbersOf,
  pipeline,
  program,
  range,
  start,
  systemError,
  systemProgram,
  temporaryFolder,
  temporaryPath,
  unavailable,
} from "../support/index.js";
import { downReceiver, httpReceiver } from "../support/servers.js";
import { drain, segmentsIn } from "./support.js";

/** A folder in which a sink has left so many events. */
async function leftovers(count, options = {}, fields = () => ({})) {
  const [{ url }, path] = [await downReceiver(), temporaryFolder()];
  const { log } = pipeline([toHttp(url, { ...options, spool: { path, ...options.spool } })]);
  range(count).forEach((n) => log.info({ n, ...fields(n) }));
  await log.close();
  heard.length = 0;
  return path;
}

const change = (path, edit) => fs.writeFileSync(path, edit(fs.readFileSync(path, "latin1")), "latin1");
const without = (count, ...gone) => range(count).filter((n) => !gone.includes(n));

describe("damage to a spool", () => {
  const injuries = {
    "a changed byte": [(text) => text.replace('"n":3}', '"n":8}'), [3]],
    "a torn end": [(text) => text.slice(0, -9), [9]],
    "an end torn in a header": [(text) => text.slice(0, text.lastIndexOf("\x1e") + 5), [9]],
    "a lost start": [(text) => text.slice(9), [0]],
    "a length that claims too much": [(text) => text.replace(/(?<=^.{22})0000/s, "7fff"), [0]],
    "a run of zeros": [(text) => text.replace(/"n":2\}.*"n":5/s, (run) => "\0".repeat(run.length)), [2, 3, 4, 5]],
    "a line taken out": [(text) => text.replace(/.*"n":6\}\n/, ""), [6]],
    "a line doubled": [(text) => text.replace(/.*"n":6\}\n/, "$&$&"), []],
  };
  for (const [name, [edit, lost]] of Object.entries(injuries)) {
    it(`costs only its own records, which are counted: ${name}`, async () => {
      const spool = await leftovers(10);
      change(segmentsIn(spool)[0], edit);
      expect([await drain(spool), dropped(), filesIn(spool)]).to.deep.equal([without(10, ...lost), lost.length, []]);
      expect(failures().map(({ message }) => message.includes(`missing records, in or before ${spool}`))).to.deep.equal(
        lost.slice(0, 1).map(() => true),
      );
    });
  }

  it("never lets a changed record through, and counts each loss, for seeded changes across files and blocks", async () => {
    const source = await leftovers(900, { spool: { maxSize: "4MB" } }, (n) => ({
      text: range(n === 450 ? 200 : 1).map(() => "x".repeat(n * 2)),
    }));
    for (const seed of range(8)) {
      const { below } = dice(seed);
      const spool = temporaryFolder();
      fs.cpSync(source, spool, { recursive: true });
      for (const path of segmentsIn(spool)) {
        const bytes = fs.readFileSync(path);
        range(5).forEach(() => (bytes[below(bytes.length)] ^= 1 + below(255)));
        fs.writeFileSync(path, bytes);
      }
      const most = 5 * segmentsIn(spool).length;
      heard.length = 0;
      const server = await httpReceiver();
      const numbers = await drain(spool, () => server);
      expect([numbers.length + dropped(), dropped() > 0, dropped() <= most]).to.deep.equal([900, true, true]);
      expect(
        server
          .lines()
          .filter(
            (line) => !/^\{"time":"[\dTZ:.-]+","level":"info","msg":"","n":\d+,"text":\[("x*",?)+\]\}$/.test(line),
          ),
      ).to.deep.equal([]);
    }
  });

  const losses = { emptied: (path) => fs.truncateSync(path), deleted: (path) => fs.rmSync(path) };
  for (const [name, lose] of Object.entries(losses)) {
    it(`is counted for the first file and a later one that are ${name} between two runs`, async () => {
      const spool = await leftovers(300, { spool: { maxSize: "64KB" } });
      const victims = [0, 3].map((index) => segmentsIn(spool)[index]);
      const lost = victims.map((path) => fs.readFileSync(path, "utf8").split("\n").length - 1);
      victims.forEach(lose);
      expect([(await drain(spool)).length, dropped()]).to.deep.equal([300 - lost[0] - lost[1], lost[0] + lost[1]]);
    });
  }

  it("takes no text inside an event for a record", async () => {
    const forged = fs.readFileSync(segmentsIn(await leftovers(3))[0], "utf8");
    const spool = await leftovers(2, { format: ({ fields }) => (fields.n ? '{"n":1}' : `damage me\n${forged}`) });
    change(segmentsIn(spool)[0], (text) => text.replace("damage", "DAMAGE"));
    expect([await drain(spool), dropped()]).to.deep.equal([[1], 1]);
  });

  const claimInjuries = { spoiled: (path) => change(path, (text) => text.replaceAll("0", "f")), deleted: fs.rmSync };
  for (const [name, injure] of Object.entries(claimInjuries)) {
    it(`loses nothing with a claim that is ${name}`, async () => {
      const spool = await leftovers(5);
      injure(
        join(
          spool,
          filesIn(spool).find((file) => file.endsWith(".claim")),
        ),
      );
      fs.utimesSync(segmentsIn(spool)[0], 0, 0);
      expect([await drain(spool), heard, filesIn(spool)]).to.deep.equal([range(5), [], []]);
    });
  }

  it("leaves other files alone, and tells of those that it cannot send", async () => {
    const spool = await leftovers(2);
    for (const name of filesIn(spool)) fs.renameSync(join(spool, name), join(spool, name.replace("v1", "v2")));
    fs.writeFileSync(join(spool, "notes.spool"), "mine");
    const before = filesIn(spool);
    expect([await drain(spool), filesIn(spool)]).to.deep.equal([[], before]);
    expect(failures()[0].message).to.include("a later rxlog");
  });

  for (const [name, victimIn] of Object.entries({
    "its folder": (spool) => spool,
    "a file": (spool) => segmentsIn(spool)[0],
  })) {
    it(`counts what it loses when ${name} is deleted, and goes on`, async () => {
      const [receiver, spool] = [await downReceiver(), temporaryFolder()];
      const { log } = pipeline([toHttp(receiver.url, { spool, batch: { size: 2 } })]);
      range(6).forEach((n) => log.info({ n }));
      fs.rmSync(victimIn(spool), { recursive: true });
      range(3, 6).forEach((n) => log.info({ n }));
      const server = await receiver.start();
      await flush();
      expect([numbersOf(server.lines()), dropped()]).to.deep.equal([[0, 1, 6, 7, 8], 4]);
    });
  }
});

describe("a spool whose disk fails", () => {
  it("delivers from memory, in order, while a real disk is full", async function () {
    const unshare = systemProgram(this, "unshare");
    const [folder, server] = [temporaryFolder(), await httpReceiver()];
    const onSmallDisk = (...command) => [
      "-Urm",
      "sh",
      "-c",
      'mount -t tmpfs -o size=64k none "$0" && exec "$@"',
      folder,
      ...command,
    ];
    if (spawnSync(unshare, onSmallDisk("true")).status !== 0) unavailable(this, "a mount namespace");
    const main = program(`diagnostics$.subscribe(({ kind, error }) => console.log(error?.code ?? kind));
      log$.pipe(toHttp("${server.url}", { spool: "${folder}" })).subscribe();
      for (let n = 0; n < 9000; n++) { log.info({ n }); if (n % 3000 === 0) await flush(); }`);
    const { stdout } = await start(unshare, onSmallDisk(process.execPath, main)).done;
    expect([numbersOf(server.lines()), [...new Set(stdout.split("\n"))]]).to.deep.equal([range(9000), ["ENOSPC", ""]]);
  });

  it("delivers from memory if the folder cannot be made", async () => {
    const [server, file] = [await httpReceiver(), temporaryPath()];
    fs.writeFileSync(file, "");
    const { log } = pipeline([toHttp(server.url, { spool: join(file, "spool") })]);
    range(50).forEach((n) => log.info({ n }));
    await log.close();
    expect([numbersOf(server.lines()), dropped(), failures().map(({ code }) => code)]).to.deep.equal([
      range(50),
      0,
      ["ENOTDIR"],
    ]);
  });

  for (const recovers of [true, false]) {
    it(`bounds that memory, and at the end ${recovers ? "saves" : "counts"} what is in it`, async () => {
      const [{ url }, spool] = [await downReceiver(), temporaryFolder()];
      const { log } = pipeline([toHttp(url, { spool, capacity: 20 })]);
      range(5).forEach((n) => log.info({ n }));
      // Half of the first write gets through.
      let room = 40;
      const fault = injectFault("writeSync", (write, descriptor, bytes, from, length, at) => {
        if (room === 0) throw systemError("ENOSPC");
        return write(descriptor, bytes, from, Math.min(length, [room, (room = 0)][0]), at);
      });
      range(95, 5).forEach((n) => log.error({ n }));
      if (recovers) fault.restore();
      await log.close();
      fault.restore();
      const [kept, lost] = recovers ? [25, 75] : [5, 95];
      expect(dropped()).to.equal(lost);
      expect([await drain(spool), dropped()]).to.deep.equal([range(kept), lost]);
    });
  }
});

describe("a spool of format 1", () => {
  it("is sent from its cursor, with its gaps", async () => {
    const spool = temporaryFolder();
    fs.cpSync(join(import.meta.dirname, "format-1"), spool, { recursive: true });
    expect([await drain(spool), heard]).to.deep.equal([[2, 3, 9, 19], []]);
  });

  function leftByRelease2(kind) {
    const spool = temporaryFolder();
    fs.cpSync(join(import.meta.dirname, "release-2", kind), spool, { recursive: true });
    return spool;
  }

  it("that release 2 left halfway is sent from where it stopped", async () => {
    expect([await drain(leftByRelease2("lines")), heard]).to.deep.equal([range(5, 3), []]);
  });

  it("that release 2 left of OTLP is sent with its resource and its ids", async () => {
    const { url, requests } = await httpReceiver();
    await pipeline([toOtlp({ url, spool: leftByRelease2("events") })]).log.close();
    const [{ resource, scopeLogs }] = JSON.parse(requests[0].body).resourceLogs;
    expect(resource.attributes[0].value).to.deep.equal({ stringValue: "shop" });
    expect(scopeLogs[0].logRecords.map(({ body }) => body.stringValue)).to.deep.equal(
      range(8).map((n) => `größe ${n}`),
    );
    expect(requests[0].body).to.match(/"[0-9a-f]{32}-7"/);
  });
});
