import { randomBytes } from "node:crypto";
import fs from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { expect } from "chai";
import { failures, injectFault, range, until } from "../support/index.js";
import { fileOf, follow, line, lines, messagesOf, read } from "./support.js";

describe("reading the end of a log", () => {
  it("counts events, not lines", async () => {
    const path = fileOf("INFO: a\nERROR: b\nError: bad\n    at f (/a.js:1:1)\n\nINFO: c");
    const tails = await Promise.all([0, 1, 2, 9].map((tail) => read(path, { tail })));
    expect(tails.map(messagesOf)).to.deep.equal(["", "c", "b c", "a b c"]);
  });

  it("does not read what lies before", async () => {
    const path = fileOf(
      range(100_000)
        .map((n) => line(n))
        .join(""),
    );
    const reads = injectFault("readSync", (real, ...args) => real(...args));
    let bytes = 0;
    const events = await read(path, { tail: 3000 });
    for (const count of reads.returnValues) bytes += count;
    expect(messagesOf(events)).to.equal(range(3000, 97_000).join(" "));
    expect(bytes).to.be.within(100_000, 400_000);
  });

  it("reaches back into archives, and works on gzip and streams", async () => {
    const path = fileOf(lines("c"));
    fs.writeFileSync(`${path}.1.gz`, gzipSync(lines("a", "b")));
    expect(messagesOf(await read(path, { tail: 2, archives: true }))).to.equal("b c");
    expect(messagesOf(await read(`${path}.1.gz`, { tail: 1 }))).to.equal("b");
    expect(messagesOf(await read(Readable.from([lines("a", "b")]), { tail: 1 }))).to.equal("b");
  });

  it("goes on from there when following", async () => {
    const path = fileOf(lines("a", "b"));
    const { sees } = follow(path, { tail: 1 });
    await sees("b");
    fs.appendFileSync(path, lines("c"));
    await sees("b c");
  });
});

describe("merging logs", () => {
  it("gives them in order of time, each event with its file, and a line with no time after its neighbour", async () => {
    const [first, second] = [fileOf(line("a", 1) + "torn\n" + line("d", 4)), fileOf(line("b", 2) + line("c", 3))];
    const events = await read([first, second], { merge: true });
    expect(messagesOf(events)).to.equal("a torn b c d");
    expect(events.map(({ fields }) => fields.file)).to.deep.equal([first, first, second, second, first]);
  });

  it("keeps the order across many blocks", async () => {
    const paths = range(3).map((lane) =>
      fileOf(
        range(20_000)
          .map((n) => line(3 * n + lane, 3 * n + lane))
          .join(""),
      ),
    );
    expect(messagesOf(await read(paths, { merge: true }))).to.equal(range(60_000).join(" "));
  });

  it("does not wait for ever for a quiet one", async () => {
    const [busy, quiet] = [fileOf(line("a", 1)), fileOf("")];
    const { sees } = follow([busy, quiet], { merge: true });
    await sees("a");
    fs.appendFileSync(quiet, line("b", 2));
    await sees("a b");
  });
});

describe("reading odd input", () => {
  const foreign = {
    zstd: "28b52ffd",
    bzip2: "425a683931415926",
    xz: "fd377a585a00",
    lz4: "04224d18",
    zip: "504b0304",
    binary: "7f454c46",
  };
  for (const [name, start] of Object.entries(foreign))
    for (const options of [{}, { tail: 1 }, { follow: true }])
      it(`names ${name} with ${JSON.stringify(options)}, and goes on to the next file`, async () => {
        const bytes = Buffer.concat([Buffer.from(start, "hex"), randomBytes(4096)]);
        await follow([fileOf(bytes), fileOf(lines("a"))], { follow: false, ...options }).sees("a");
        await until(() => failures().length > 0);
        expect(failures().join()).to.include(name);
      });

  it("cuts a line past the limit visibly, and reads on", async () => {
    const chunks = [...Array(20).fill("x".repeat(2 ** 20)), "\n", lines("next")];
    const [cut, next] = await read(Readable.from(chunks));
    expect(cut.message.length).to.be.within(2 ** 24, 2 ** 24 + 100);
    expect(cut.message.slice(-60)).to.include(`${4 * 2 ** 20} more characters`);
    expect(next.message).to.equal("next");
  });

  it("reads a code page that is given, and UTF-16 by itself", async () => {
    expect(messagesOf(await read(fileOf(Buffer.from(lines("é"), "latin1")), { encoding: "windows-1252" }))).to.equal(
      "é",
    );
    expect(messagesOf(await read(fileOf(Buffer.from(`\ufeff${lines("é", "b")}`, "utf16le")), { tail: 2 }))).to.equal(
      "é b",
    );
  });

  it("passes a text line on when no stack has followed for a moment", async () => {
    const stream = new PassThrough();
    const { sees } = follow(stream);
    stream.write("ERROR: a\n");
    await sees("a");
  });
});
