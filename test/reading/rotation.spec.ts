import fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { flush, toRollingFile } from "rxlog";
import { readLogs } from "rxlog/sources";
import { lastValueFrom, tap, toArray } from "rxjs";
import { failures, injectFault, pipeline, program, range, start, temporaryPath, until } from "../support/index.js";
import { rotator } from "../support/logrotate.js";
import { fileOf, follow, line, lines, messagesOf, read } from "./support.js";

/** Rotates, and after each rotation writes a line. */
function writer(test, path, ...directives) {
  const rotate = rotator(test, path, "rotate 20", ...directives);
  return (...messages) => {
    for (const message of messages) {
      rotate();
      fs.appendFileSync(path, lines(message));
    }
  };
}

const globOf = (path) =>
  fs
    .readdirSync(dirname(path))
    .filter((name) => name.startsWith("app"))
    .map((name) => join(dirname(path), name));

describe("reading beside logrotate", () => {
  it("reads dated archives, each once although a glob lists them too", async function () {
    const path = fileOf(lines("b"));
    fs.writeFileSync(`${path}-20200101`, lines("a"));
    rotator(this, path, "dateext", "compress", "create")();
    fs.appendFileSync(path, lines("c"));
    const glob = globOf(path);
    for (const [source, archives] of [
      [path, true],
      [glob, true],
      [glob, false],
    ])
      expect(messagesOf(await read(source, { archives }))).to.equal("a b c");
  });

  it("follows a writer that reopens late", async function () {
    const path = fileOf(lines("a"));
    const [rotate, descriptor, { sees }] = [rotator(this, path, "create"), fs.openSync(path, "a"), follow(path)];
    await sees("a");
    rotate();
    fs.appendFileSync(path, lines("b"));
    await sees("a b");
    fs.writeSync(descriptor, lines("late"));
    fs.closeSync(descriptor);
    await sees("a b late");
  });

  it("takes the last lines before a copytruncate from the copy", async function () {
    const path = fileOf(lines("a"));
    const [rotate, { sees }] = [rotator(this, path, "copytruncate", "compress"), follow(path)];
    await sees("a");
    fs.appendFileSync(path, lines("b"));
    rotate();
    fs.appendFileSync(path, lines("c"));
    await sees("a b c");
    expect(failures()).to.be.empty;
  });

  it("takes whole copies that were made between two looks", async function () {
    const path = fileOf(lines("a"));
    const [rotate, { sees }] = [rotator(this, path, "copytruncate", "compress"), follow(path)];
    await sees("a");
    rotate();
    for (const message of ["b", "c"]) {
      fs.appendFileSync(path, lines(message));
      rotate();
    }
    await sees("a b c");
    fs.appendFileSync(path, lines("d"));
    rotate();
    fs.appendFileSync(path, lines("e"));
    await sees("a b c d e");
    expect(failures()).to.be.empty;
  });

  it("says so when a file was emptied and there is no copy", async () => {
    const path = fileOf(lines("a"));
    const { sees } = follow(path);
    await sees("a");
    fs.writeFileSync(path, lines("b"));
    await sees("a b");
    expect(failures().join()).to.include("emptied");
  });
});

describe("a rotation in the middle of a read", () => {
  const on = (message, act) => (event) => event.message === message && act();
  const readWith = async (path, options, onEvent) =>
    messagesOf(await lastValueFrom(readLogs(path, options).pipe(tap(onEvent), toArray())));

  for (const directives of [["copytruncate"], ["copytruncate", "compress"], ["create"], ["create", "compress"]]) {
    for (const moment of ["a", "b", "c", "d"])
      it(`loses no followed line with ${directives.join(" and ")}, at line ${moment}`, async function () {
        const path = fileOf(lines("a"));
        const write = writer(this, path, ...directives);
        const { sees } = follow(path, {}, (event) => {
          if (event.message === "a") write("b", "c", "d");
          if (event.message === moment) write("e", "f");
        });
        await sees("a b c d e f");
        expect(failures()).to.be.empty;
      });

    it(`reads what was there at the start with ${directives.join(" and ")}`, async function () {
      const path = fileOf(lines("a"));
      const write = writer(this, path, ...directives);
      write("b", "c", "d");
      expect(
        await readWith(
          path,
          { archives: true },
          on("a", () => write("e", "f")),
        ),
      ).to.equal("a b c d");
      expect(failures()).to.be.empty;
    });

    it(`follows on from the archives with ${directives.join(" and ")}`, async function () {
      const path = fileOf(lines("a"));
      const write = writer(this, path, ...directives);
      write("b", "c");
      await follow(
        path,
        { archives: true },
        on("a", () => write("d", "e")),
      ).sees("a b c d e");
    });
  }

  it("takes a copy before what came after it, in a file that was empty", async function () {
    const path = fileOf(lines("a"));
    const rotate = rotator(this, path, "copytruncate");
    const { sees } = follow(path, {}, (event) => {
      if (event.message === "c" || event.message === "d") return;
      if (event.message === "a") rotate();
      fs.appendFileSync(path, lines(event.message === "a" ? "b" : "c"));
      rotate();
      if (event.message === "b") fs.appendFileSync(path, lines("d"));
    });
    await sees("a b c d");
  });

  it("leaves no gap before a file that was empty at the start", async function () {
    const path = fileOf(lines("a"));
    const rotate = rotator(this, path, "copytruncate");
    rotate();
    const more = () => {
      fs.appendFileSync(path, lines("b"));
      rotate();
      fs.appendFileSync(path, lines("c"));
    };
    expect(await readWith(path, { archives: true }, on("a", more))).to.equal("a");
  });

  it("takes the rest of a long file from its copy", async function () {
    const all = range(20_000);
    const path = fileOf(all.map((n) => line(n)).join(""));
    const rotate = rotator(this, path, "copytruncate");
    expect(await readWith(path, {}, on("0", rotate))).to.equal(all.join(" "));
  });

  for (const naming of ["dated", "numbered", "shifted"])
    it(`leaves no gap beside our own ${naming} archives`, async () => {
      const path = temporaryPath();
      const { log } = pipeline([toRollingFile(path, { maxSize: 200, maxFiles: 1000, naming })]);
      range(20).forEach((n) => log.info(`${n}`));
      await flush();
      const more = () => range(20, 20).forEach((n) => log.info(`${n}`));
      const numbers = (await readWith(path, { archives: true }, on("0", more))).split(" ").map(Number);
      expect(numbers).to.deep.equal(range(Math.max(20, numbers.length)));
    });

  it("lists the archives again if they were shifted while they were opened", async function () {
    const path = fileOf(lines("a"));
    const write = writer(this, path, "create", "rotate 3");
    write("b", "c", "d", "e");
    let isDue = true;
    injectFault("openSync", (real, name, ...rest) => {
      if (isDue && name === `${path}.2`) {
        isDue = false;
        write("f");
      }
      return real(name, ...rest);
    });
    expect(messagesOf(await read(path, { archives: true }))).to.equal("c d e");
  });

  /** Acts once, just before a folder is listed for the nth time from now. */
  function atListing(n, act) {
    injectFault("readdirSync", (real, ...args) => {
      if (n-- === 0) act();
      return real(...args);
    });
  }

  for (const n of [0, 4, 8, 12]) {
    it(`repeats no line if the file is emptied before listing ${n}`, async function () {
      const path = fileOf(lines("a"));
      const write = writer(this, path, "copytruncate");
      const more = () => {
        write("b");
        atListing(n, () => write("c"));
      };
      await follow(path, {}, on("a", more)).sees("a b c");
    });

    it(`leaves alone a copy, made before listing ${n}, of what the file still holds`, async function () {
      const path = fileOf(lines("a"));
      const copy = () => {
        fs.appendFileSync(path, lines("b"));
        fs.renameSync(`${path}.1`, `${path}.2`);
        fs.copyFileSync(path, `${path}.1`);
      };
      const rotate = rotator(this, path, "copytruncate");
      const { sees } = follow(path, {}, ({ message }) => {
        if (message === "b") fs.appendFileSync(path, lines("c"));
        if (message !== "a") return;
        rotate();
        atListing(n, copy);
      });
      await sees("a b c");
    });
  }

  it("does not take the files after an empty one for its copies", async function () {
    const path = fileOf(lines("a"));
    const rotate = rotator(this, path, "create");
    const { sees } = follow(path, {}, ({ message }) => {
      if (message !== "a" && message !== "b") return;
      rotate();
      fs.appendFileSync(path, lines(message === "a" ? "b" : "c"));
      rotate();
      if (message === "b") fs.appendFileSync(path, lines("d"));
    });
    await sees("a b c d");
  });

  it("comes to an end although the archives never stand still", async () => {
    const path = fileOf(lines("b"));
    fs.writeFileSync(`${path}.1`, lines("a"));
    let count = 1;
    injectFault("readdirSync", (real, ...args) => {
      if (count < 1000) fs.writeFileSync(`${path}.${++count}`, "");
      return real(...args);
    });
    expect(messagesOf(await read(path, { archives: true }))).to.equal("a b");
    expect(count).to.be.below(1000);
  });

  it("gets past a damaged archive when the live file has been deleted", async () => {
    const path = fileOf(lines("b"));
    fs.writeFileSync(`${path}.1.gz`, gzipSync(lines("lost")).fill(255, 10));
    fs.writeFileSync(`${path}.2`, lines("a"));
    expect(
      await readWith(
        path,
        { archives: true },
        on("a", () => fs.rmSync(path)),
      ),
    ).to.equal("a b");
    expect(failures().join()).to.include("invalid block type");
  });

  it("does not take a late line in a renamed file for a new copy", async function () {
    const path = fileOf(lines("a"));
    const [rotate, descriptor, { sees }] = [rotator(this, path, "create"), fs.openSync(path, "a"), follow(path)];
    await sees("a");
    rotate();
    let expected = "a";
    for (const message of ["b", "c", "d"]) {
      fs.writeSync(descriptor, lines(message));
      await sees((expected += ` ${message}`));
    }
    fs.closeSync(descriptor);
    fs.appendFileSync(path, lines("e"));
    await sees("a b c d e");
  });
});

describe("reading a log with archives", () => {
  it("follows although the newest is damaged", async () => {
    const path = fileOf(lines("a"));
    fs.writeFileSync(`${path}.1.gz`, gzipSync(lines("old")).fill(255, 10));
    await follow(path).sees("a");
  });

  it("reports a damaged one among them, and follows on", async () => {
    const path = fileOf(lines("b"));
    fs.writeFileSync(`${path}.1.gz`, gzipSync(lines("lost")).fill(255, 10));
    fs.writeFileSync(`${path}.2`, lines("a"));
    await follow(path, { archives: true }).sees("a b");
    expect(failures().join()).to.include("invalid block type");
  });

  it("reads more of them than may be open at once", async () => {
    const path = fileOf(line(600));
    for (const n of range(600)) fs.writeFileSync(`${path}.${600 - n}`, line(n));
    const reader = program(`
      const { readLogs } = await import("rxlog/sources");
      readLogs(${JSON.stringify(path)}, { archives: true }).subscribe(({ message }) => console.log(message));`);
    const { stdout, stderr } = await start("sh", ["-c", 'ulimit -n 400; exec "$0" "$1"', process.execPath, reader])
      .done;
    expect({ stdout, stderr }).to.deep.equal({ stdout: range(601).join("\n") + "\n", stderr: "" });
  });
});

describe("a list of files beside a rotation", () => {
  async function readRotating(test, directive, list, options = {}) {
    const path = fileOf(lines("a"));
    const write = writer(test, path, directive);
    write("b", "c");
    const events = readLogs(list(path), options).pipe(tap(({ message }) => message === "a" && write("")));
    return messagesOf(await lastValueFrom(events.pipe(toArray()))).trim();
  }

  for (const directive of ["create", "copytruncate"]) {
    it(`is read whole if it is all of a log, with ${directive}`, async function () {
      expect([await readRotating(this, directive, globOf), failures()]).to.deep.equal(["a b c", []]);
    });

    it(`says so if a file was rotated before its turn, with ${directive}`, async function () {
      expect(await readRotating(this, directive, (path) => [`${path}.2`, path])).to.equal("a");
      expect(failures().join()).to.include("rotated while others were read");
    });
  }

  it("says so if another file of the same size has taken a name", async function () {
    expect(await readRotating(this, "create", (path) => [`${path}.2`, `${path}.1`])).to.equal("a c");
    expect(failures().join()).to.include("rotated while others were read");
  });

  it("does not say so where the archives are read too", async function () {
    const got = await readRotating(this, "create", (path) => [fileOf(lines("x", "a")), path], { archives: true });
    expect([got, failures()]).to.deep.equal(["x a a b c", []]);
  });

  it("keeps each file's name in a merge", async () => {
    const path = fileOf(line("b", 2));
    fs.writeFileSync(`${path}.1`, line("a", 1));
    expect((await read(globOf(path), { merge: true })).map(({ fields }) => fields.file)).to.deep.equal([
      `${path}.1`,
      path,
    ]);
  });

  for (const options of [{}, { archives: true }, { merge: true }])
    it(`does not list the folder for each file, with ${JSON.stringify(options)}`, async () => {
      const path = fileOf(line(100, 100));
      for (const n of range(100)) fs.writeFileSync(`${path}.${100 - n}`, line(n, n));
      let listings = 0;
      injectFault("readdirSync", (real, ...args) => (listings++, real(...args)));
      expect(messagesOf(await read(globOf(path), options))).to.equal(range(101).join(" "));
      expect(listings).to.be.below(50);
    });
});

describe("logrotate's other names", () => {
  for (const directives of [
    ["dateext", "dateformat .%Y%m%d"],
    ["dateext", "dateformat _%Y-%m-%d"],
    ["start 0"],
    ["start 0", "compress"],
  ])
    it(`are found with ${directives.join(" and ")}`, async function () {
      const path = fileOf(lines("a"));
      rotator(this, path, "create", ...directives)();
      fs.appendFileSync(path, lines("b"));
      expect(messagesOf(await read(path, { archives: true }))).to.equal("a b");
      expect(messagesOf(await read(globOf(path).reverse()))).to.equal("a b");
    });
});

describe("a follower that falls behind", () => {
  const stall = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1100);

  function followBehind(test, directives, messages, wait = () => {}) {
    const path = fileOf(lines("a"));
    fs.mkdirSync(join(dirname(path), "old"));
    const write = writer(test, path, "create", ...directives);
    return follow(path, {}, ({ message }) => {
      if (message !== "a") return;
      write(...messages);
      wait();
    });
  }

  it("says so when retention has overtaken it", async function () {
    await followBehind(this, ["rotate 1"], ["b", "c", "d"]).sees("a c d");
    expect(failures().join()).to.include("deleted or moved away");
  });

  it("says so when the archives are in another folder", async function () {
    await followBehind(this, ["olddir old"], ["b", "c"], stall).sees("a c");
    expect(failures().join()).to.include("deleted or moved away");
  });

  it("says nothing while the file that it read last is among the archives", async function () {
    await followBehind(this, ["compress"], ["b", "c"], stall).sees("a b c");
    expect(failures()).to.be.empty;
  });

  it("says nothing of a log without archives that it keeps up with", async function () {
    const path = fileOf(lines("a"));
    const { sees } = follow(path);
    await sees("a");
    await pause(1200);
    fs.renameSync(fileOf(lines("b")), path);
    await sees("a b");
    expect(failures()).to.be.empty;
  });
});

describe("a writer that does not append", () => {
  it("is followed across copytruncate, with one warning", async function () {
    const path = fileOf("");
    const [rotate, descriptor] = [rotator(this, path, "copytruncate"), fs.openSync(path, "w")];
    let count = 0;
    const write = (more) => range(more).forEach(() => fs.writeSync(descriptor, line(count++)));
    write(100);
    const { sees } = follow(path);
    for (let round = 0; round < 3; round++) {
      await sees(range(count).join(" "));
      write(2);
      rotate();
      write(2);
    }
    fs.closeSync(descriptor);
    await sees(range(count).join(" "));
    expect(failures().map(({ message }) => message.slice(0, 26))).to.deep.equal(["its writer does not append"]);
  });

  it("has its first line read after more NULs than a line may hold", async () => {
    const path = fileOf("");
    fs.truncateSync(path, 20e6);
    fs.appendFileSync(path, lines("a"));
    expect(messagesOf(await read(path))).to.equal("a");
  });
});

describe("following an empty file", () => {
  it("stops listing the folder until the file is touched", async function () {
    const path = fileOf("");
    const [rotate, { sees }] = [rotator(this, path, "copytruncate"), follow(path)];
    let lastListing = performance.now();
    injectFault("readdirSync", (real, ...args) => ((lastListing = performance.now()), real(...args)));
    await until(() => performance.now() - lastListing > 1000);
    fs.appendFileSync(path, lines("a"));
    rotate();
    await sees("a");
  });
});
