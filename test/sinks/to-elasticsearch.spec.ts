import { expect } from "chai";
import { toElasticsearch } from "rxlog";
import { dropped, failures, linesOf, pipeline, range, temporaryFolder } from "../support/index.js";
import { httpReceiver } from "../support/servers.js";

/** The bulk API as its documentation has it. `judge` may give a document a status, and `reply` may spoil the answer. */
async function bulkApi(judge = () => undefined, reply = (response, text) => response.end(text)) {
  const stored = new Map();
  const server = await httpReceiver((response, index) => {
    const lines = linesOf(server.requests[index].body).map((line) => JSON.parse(line));
    const items = range(lines.length / 2).map((at) => {
      const [{ create }, document] = lines.slice(2 * at);
      const status = judge(document, index) ?? (stored.has(create._id) ? 409 : 201);
      if (status === 201) stored.set(create._id, { index: create._index, document });
      return {
        create: { ...create, status, ...(status > 201 && { error: { type: `type_${status}`, reason: "why" } }) },
      };
    });
    reply(response, JSON.stringify({ errors: items.some(({ create }) => create.error), items }), index);
  });
  return { ...server, stored, numbers: () => [...stored.values()].map(({ document }) => document.n) };
}

async function send(url, options, count) {
  const { log } = pipeline([toElasticsearch(url, { index: "logs", ...options })], { name: "db", clock: () => 0 });
  range(count).forEach((n) => log.info("m", { n }));
  await log.close();
}

describe("toElasticsearch, against a mock", () => {
  it("creates ECS documents, each with an id of its own", async () => {
    const { url, requests, stored } = await bulkApi();
    await send(`${url}/base/`, {}, 2);
    await send(`${url}/base/_bulk?pipeline=p`, {}, 1);
    expect(requests.map((each) => each.url)).to.deep.equal(["/base/_bulk", "/base/_bulk?pipeline=p"]);
    expect([requests[0].headers["content-type"], requests[0].body.at(-1), stored.size]).to.deep.equal([
      "application/x-ndjson",
      "\n",
      3,
    ]);
    expect([...stored.values()][0]).to.containSubset({
      index: "logs",
      document: {
        "@timestamp": "1970-01-01T00:00:00.000Z",
        "log.level": "info",
        "log.logger": "db",
        message: "m",
        n: 0,
      },
    });
  });

  it("sends again only what was too much, and counts only what was refused", async () => {
    const server = await bulkApi(({ n }, request) =>
      n === 1 || n === 4 ? 400 : n >= 3 && request < 2 ? 429 : undefined,
    );
    await send(server.url, {}, 6);
    expect([server.numbers(), dropped(), linesOf(server.requests[1].body).length]).to.deep.equal([[0, 2, 3, 5], 2, 4]);
    expect(failures().map(({ message }) => message)).to.deep.equal([
      "a document was refused with 400: type_400: why",
      "a document was not stored, with 429: type_429: why",
    ]);
  });

  const spoilers = {
    lost: (response) => response.destroy(),
    "cut off": (response, text) => response.write(text.slice(0, 20), () => response.destroy()),
    "a proxy's page": (response) => response.end("<html>"),
  };
  for (const [name, spoil] of Object.entries(spoilers)) {
    it(`stores each event once when an answer is ${name}`, async () => {
      const server = await bulkApi(undefined, (response, text, index) =>
        index ? response.end(text) : spoil(response, text),
      );
      await send(server.url, {}, 5);
      expect([server.numbers(), server.requests.length > 1, dropped()]).to.deep.equal([range(5), true, 0]);
    });
  }

  it("drops what an index forbids, unless a spool can wait for the right", async () => {
    const server = await bulkApi((_, request) => (request < 2 ? 403 : undefined));
    await send(server.url, {}, 2);
    await send(server.url, { spool: temporaryFolder() }, 3);
    expect([server.numbers(), dropped()]).to.deep.equal([range(3), 2]);
  });

  it("makes a valid index of whatever a function returns, and one line of any document", async () => {
    const { url, stored } = await bulkApi();
    const names = ['.Logs "a"\n*', "é".repeat(200), "", undefined];
    await send(url, { index: ({ fields }) => names[fields.n], format: (event) => JSON.stringify(event, null, 2) }, 4);
    expect([...stored.values()].map(({ index }) => index)).to.deep.equal(["logs__a___", "é".repeat(127), "unnamed"]);
    expect([failures()[0].message, dropped()]).to.deep.equal(["index must return a string, but returned undefined", 1]);
  });

  it("refuses an index that no server takes, or none", async () => {
    const { url } = await bulkApi();
    expect(() => toElasticsearch(url, { index: "Logs" })).to.throw("index must be a name in lower case");
    expect(() => toElasticsearch(url)).to.throw("index must be");
    expect(() => toElasticsearch(url, { index: "<logs-{now/d}>" })).not.to.throw();
  });

  /** Answers each document with what `itemFor` gives, or with a success. */
  async function answering(itemFor) {
    const documents = [];
    const server = await httpReceiver((response, index) => {
      const lines = linesOf(server.requests[index].body).filter((_, at) => at % 2 === 1);
      const items = lines.map((line) => ({ status: 201, ...itemFor(JSON.parse(line), index) }));
      documents.push(...lines.filter((_, at) => items[at].status === 201).map((line) => JSON.parse(line)));
      response.end(
        JSON.stringify({ errors: items.some(({ error }) => error), items: items.map((create) => ({ create })) }),
      );
    });
    return { ...server, documents };
  }

  it("sends no id if asked not to", async () => {
    const { url, requests } = await answering(() => {});
    await send(url, { ids: false }, 1);
    expect(linesOf(requests[0].body)[0]).to.equal('{"create":{"_index":"logs"}}');
  });

  it("waits out a 400 that is about the cluster, also without a spool", async () => {
    const full = { status: 400, error: { type: "validation_exception", reason: "this action would add [2] shards" } };
    const { url, documents } = await answering((_, request) => request < 2 && full);
    await send(url, {}, 3);
    expect([documents.map(({ n }) => n), dropped()]).to.deep.equal([range(3), 0]);
  });

  it("sends a document that does not fit once more, with its fields as one text", async () => {
    const misfit = { status: 400, error: { type: "mapper_parsing_exception", reason: "failed to parse field [n]" } };
    const { url, documents } = await answering(({ n }) => n === 1 && misfit);
    await send(url, {}, 3);
    expect([documents.length, documents[2].message, dropped()]).to.deep.equal([3, "m", 0]);
    expect(JSON.parse(documents[2].fields_json)).to.include({ n: 1 });
    expect(failures()[0].message).to.include("failed to parse field [n]");
  });

  it("sends a document no third time, unless a plainer one could help", async () => {
    const { url, requests } = await answering(() => ({ status: 400, error: { type: "mapper_parsing_exception" } }));
    await send(url, {}, 1);
    expect([requests.length, dropped()]).to.deep.equal([2, 1]);
  });

  it("reports a document that went to the failure store", async () => {
    const { url } = await answering(({ n }) => n === 1 && { failure_store: "used" });
    await send(url, {}, 3);
    expect([failures().length, dropped()]).to.deep.equal([1, 0]);
    expect(failures()[0].message).to.include("failure store");
  });
});
