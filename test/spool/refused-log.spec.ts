import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { flush, pattern, toHttp, toOtlp } from "rxlog";
import {
  dropped,
  exampleIn,
  failures,
  filesIn,
  numbersOf,
  pipeline,
  range,
  readLines,
  runProgram,
  temporaryFolder,
} from "../support/index.js";
import { httpReceiver, judgingReceiver } from "../support/servers.js";
import { refusedIn } from "./support.js";

const refuseAll = () => httpReceiver((response) => response.writeHead(422).end());

describe("refused.log", () => {
  it("is private, and is sent again by the manual's recipe", async () => {
    let refused = [2, 4];
    const server = await judgingReceiver((numbers) => numbers.some((n) => refused.includes(n)) && 400);
    const folder = temporaryFolder();
    const spool = join(folder, "logs/spool");
    const { log } = pipeline([toHttp(server.url, { spool })]);
    range(6).forEach((n) => log.info("order", { n }));
    await log.close();
    const lines = readLines(join(spool, "refused.log"));
    expect([numbersOf(lines), dropped()]).to.deep.equal([[2, 4], 2]);
    expect(fs.statSync(join(spool, "refused.log")).mode & 0o777).to.equal(0o600);

    refused = [4];
    const recipe = exampleIn("docs/spool.md", "renameSync").replace("https://logs.example.com/ingest", server.url);
    await runProgram(recipe, { cwd: folder });
    expect([server.stored, refusedIn(spool)]).to.deep.equal([[0, 1, 3, 5, 2], [4]]);
    expect(server.lines().slice(-6)).to.include(lines[0]);
  });

  it("is sent again as it is by the manual's other recipe", async () => {
    const [server, folder] = [await httpReceiver(), temporaryFolder()];
    const lines = ['{"status":"error","message":"größe"}', '{"_msg":"b"}'];
    fs.mkdirSync(join(folder, "logs"));
    fs.writeFileSync(join(folder, "logs/refused.log"), `${lines.join("\n")}\n`);
    const recipe = exampleIn("docs/spool.md", "readFileSync").replace("https://logs.example.com/ingest", server.url);
    await runProgram(recipe, { cwd: folder });
    expect(server.lines()).to.deep.equal(lines);
  });

  it("has an event of OTLP as JSON", async () => {
    const spool = temporaryFolder();
    const { log } = pipeline([toOtlp({ url: (await refuseAll()).url, spool })]);
    log.warn("late", { n: 1 });
    await flush();
    const [line] = readLines(join(spool, "refused.log"));
    expect(JSON.parse(line)).to.include({ level: "warn", msg: "late", n: 1 });
  });

  it("keeps each event on one line", async () => {
    const spool = temporaryFolder();
    const { log } = pipeline([toHttp((await refuseAll()).url, { spool, format: ({ message }) => message })]);
    log.info("one\ntwo");
    await flush();
    expect(readLines(join(spool, "refused.log"))).to.deep.equal(["one\\ntwo"]);
  });

  it("is bounded, and tells when it deletes the oldest", async () => {
    const path = temporaryFolder();
    const options = { spool: { path, maxSize: 1_600_000 }, format: pattern("{message}") };
    const { log } = pipeline([toHttp((await refuseAll()).url, options)]);
    range(300).forEach((n) => log.info(`${n} `.padEnd(999, "x")));
    log.info("last");
    await log.close();
    expect(filesIn(path)).to.deep.equal(["refused.log", "refused.log.1"]);
    for (const name of filesIn(path)) expect(fs.statSync(join(path, name)).size).to.be.at.most(100_000);
    expect(readLines(join(path, "refused.log"))).to.deep.equal(["last"]);
    expect(failures().map(String).join()).to.include("the oldest refused events are deleted");
  });

  it("is not written through a symbolic link", async () => {
    const [spool, target] = [temporaryFolder(), join(temporaryFolder(), "other")];
    fs.symlinkSync(target, join(spool, "refused.log"));
    const { log } = pipeline([toHttp((await refuseAll()).url, { spool })]);
    log.info("refused");
    await log.close();
    expect([fs.existsSync(target), dropped()]).to.deep.equal([false, 1]);
    expect(failures().map(({ code }) => code)).to.include("ELOOP");
  });
});
