import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { toFilePerKey } from "rxlog";
import sinon from "sinon";
import {
  allLines,
  failures,
  filesIn,
  numbersOf,
  pipeline,
  range,
  readLines,
  sorted,
  temporaryFolder,
} from "../support/index.js";

describe("toFilePerKey", () => {
  const key = ({ fields }) => fields.tenant;

  it("keeps a bounded number of files open, and loses nothing by closing them", async () => {
    const folder = temporaryFolder();
    const [opened, closed] = [sinon.spy(fs, "openSync"), sinon.spy(fs, "closeSync")];
    const { log } = pipeline([toFilePerKey(join(folder, "{key}.log"), { key, maxOpen: 2 })]);
    range(30).forEach((n) => log.info({ n, tenant: `t${n % 10}` }));
    expect(opened.callCount - closed.callCount).to.equal(2);
    await log.close();
    expect(numbersOf(readLines(join(folder, "t3.log")))).to.deep.equal([3, 13, 23]);
  });

  it("gives every hostile key its own file inside the folder", async () => {
    const folder = temporaryFolder();
    const keys = [
      "..",
      ".",
      "../x",
      "/etc/x",
      "a\\b",
      "a\0b",
      "a/b",
      "a%2Fb",
      "%Y",
      "$&",
      "con",
      "",
      "x".repeat(999),
      `${"x".repeat(999)}y`,
      "日本",
    ];
    const { log } = pipeline([toFilePerKey(join(folder, "logs/{key}"), { key, maxSize: "1MB" })]);
    keys.forEach((tenant, n) => log.info({ n, tenant }));
    await log.close();
    expect([filesIn(folder), filesIn(join(folder, "logs")).length]).to.deep.equal([["logs"], keys.length]);
    expect(sorted(numbersOf(allLines(join(folder, "logs"))))).to.deep.equal(range(keys.length));
  });

  it("rolls each key's file, and keeps an event whose key throws", async () => {
    const folder = temporaryFolder();
    const { log } = pipeline([
      toFilePerKey(join(folder, "{key}.log"), { key: (event) => key(event).id, maxSize: 1, naming: "shifted" }),
    ]);
    for (const tenant of [{ id: "a" }, { id: "a" }, undefined]) log.info({ tenant });
    await log.close();
    expect([filesIn(folder), failures().length]).to.deep.equal([["%none.log", "a.log", "a.log.1"], 1]);
  });

  it("lets no key's file pass for another's archive", async () => {
    const folder = temporaryFolder();
    const { log } = pipeline([toFilePerKey(join(folder, "{key}.log"), { key, naming: "numbered", maxFiles: 0 })]);
    ["web_01", "web"].forEach((tenant) => log.error({ tenant }));
    await log.close();
    expect(filesIn(folder)).to.have.members(["web%5F01.log", "web.log"]);
  });

  it("needs a place for the key", () => expect(() => toFilePerKey("a.log", { key })).to.throw("{key}"));
});
