import fs from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { flush, toElasticsearch } from "rxlog";
import { dice } from "../ledger/dice.js";
import {
  cleanUps,
  dropped,
  failures,
  pipeline,
  range,
  sorted,
  start,
  startProgram,
  systemProgram,
  temporaryFolder,
  until,
} from "../support/index.js";
import { freePort } from "../support/servers.js";
import { whenUp } from "../support/when-up.js";

async function openSearch(test) {
  const program = fs.realpathSync(systemProgram(test, "opensearch"));
  const [folder, port] = [temporaryFolder(), await freePort()];
  const original = [join(dirname(program), "../config"), "/etc/opensearch"].find(fs.existsSync);
  fs.copyFileSync(join(original, "log4j2.properties"), join(folder, "log4j2.properties"));
  fs.writeFileSync(join(folder, "jvm.options"), "-Xms512m\n-Xmx512m\n-Djava.security.manager=allow\n");
  const settings = {
    "network.host": "127.0.0.1",
    "http.port": port,
    "transport.port": await freePort(),
    "discovery.type": "single-node",
    "path.data": join(folder, "data"),
    "path.logs": join(folder, "logs"),
    "cluster.routing.allocation.disk.threshold_enabled": false,
    "cluster.info.update.interval": "10s",
  };
  fs.writeFileSync(join(folder, "opensearch.yml"), JSON.stringify(settings));
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) fs.chownSync(folder, user.uid, user.gid);
  const url = `http://127.0.0.1:${port}`;
  await whenUp(
    `${url}/_cluster/health`,
    start(program, [], { ...user, cwd: folder, env: { OPENSEARCH_PATH_CONF: folder, OPENSEARCH_TMPDIR: folder } }),
  );
  async function call(method, path, body?) {
    const headers = { "content-type": "application/json" };
    const reply = await fetch(url + path, { method, body: JSON.stringify(body), headers });
    const text = await reply.text();
    expect(reply.ok, text).to.equal(true);
    return JSON.parse(text);
  }
  async function documents(index) {
    await call("POST", `/${index}/_refresh`);
    return (await call("POST", `/${index}/_search`, { size: 10_000 })).hits.hits.map(({ _source }) => _source);
  }
  return { url, call, documents };
}

const NAMES = [
  ...["user", "url", "host", "service", "log", "ecs", "trace", "error", "message", "@timestamp", "fields_json"],
  ...[
    "_id",
    "_index",
    "_source",
    "_routing",
    "_id.a",
    "user.name",
    "log.level",
    "log.level.a",
    "message.a",
    "error.code",
  ],
  ...["", " ", ".", "a", "a.b", "a..b", ".a", "a.", "a.b.c", "a_text", "é", "two\nlines"],
];

/** Fields whose names and types clash with ECS, with the index's own names and with each other. */
function randomFields(roll, depth = 0) {
  const scalar = () =>
    roll.pick(1, 1.5, -1e300, 2n ** 70n, NaN, Infinity, true, null, "", "text", "7", "2026-03-03", new Date(0));
  const makers = [
    scalar,
    scalar,
    () => range(roll.below(4)).map(scalar),
    () => (depth < 2 ? randomFields(roll, depth + 1) : {}),
    () => (depth < 2 ? [randomFields(roll, depth + 1), roll.oneIn(2) ? scalar() : randomFields(roll, depth + 1)] : []),
  ];
  return Object.fromEntries(range(roll.below(4)).map(() => [roll.pick(...NAMES), roll.pick(...makers)()]));
}

const reasons = () =>
  failures()
    .map(({ message }) => message)
    .join("\n");

describe("a real OpenSearch", () => {
  let server;
  const serverCleanUps = [];

  before(async function () {
    try {
      server = await openSearch(this);
    } finally {
      // The server outlives each test.
      serverCleanUps.push(...cleanUps.splice(0));
    }
  });

  afterEach(async () => {
    await server.call("PUT", "/_cluster/settings", { transient: { "cluster.*": null } });
    await server.call("DELETE", "/_data_stream/*");
    await server.call("DELETE", "/*");
  });

  after(async () => {
    for (const cleanUp of serverCleanUps.reverse()) await cleanUp();
  });

  const setCluster = (transient) => server.call("PUT", "/_cluster/settings", { transient });
  const logTo = (index, options = {}) => pipeline([toElasticsearch(server.url, { index, ...options })]).log;

  /** The number at the start of each stored message. */
  const numbersIn = async (index) => sorted((await server.documents(index)).map(({ message }) => parseInt(message)));

  it("stores each event once through kills, and keeps the fields of a document that does not fit as text", async () => {
    const { url, call, documents } = server;
    const template = { mappings: { properties: { n: { type: "long" } } } };
    await call("PUT", "/_index_template/logs", { index_patterns: ["logs-*"], data_stream: {}, template });

    // Each run dies once its second request has been stored, and before it has read the answer.
    const spool = temporaryFolder();
    for (const run of range(3)) {
      const { done } = startProgram(`let requests = 0;
        const dying = (...args) => fetch(...args).then((reply) => (++requests === 2 && process.kill(process.pid, "SIGKILL"), reply));
        log$.pipe(toElasticsearch("${url}", { index: "logs-shop", spool: "${spool}", fetch: dying, timeout: "1m" })).subscribe();
        for (let n = 0; n < 1000; n++) log.info("m", { n: ${run} * 1000 + n });
        await flush({ timeout: "1m" });`);
      expect((await done).signal).to.equal("SIGKILL");
    }
    const { log } = pipeline([toElasticsearch(url, { index: "logs-shop", spool, gzip: true })]);
    log.info("does not fit", { n: "text" });
    log.child("db").error("half \ud83d", { n: 3000 }, new Error("lost"));
    await flush({ timeout: "1m" });
    const stored = await documents("logs-shop");
    expect(sorted(stored.flatMap(({ n }) => n ?? []))).to.deep.equal(range(3001));
    expect(stored.filter(({ n }) => n === undefined).map(({ fields_json }) => fields_json)).to.deep.equal([
      '{"n":"text"}',
    ]);
    expect(stored.find(({ n }) => n === 3000)).to.containSubset({
      message: "half \ufffd",
      "log.logger": "db",
      error: { type: "Error", message: "lost" },
    });
    expect(failures()[0].message).to.include("as one text: failed to parse field [n]");

    const names = ['Odd "name"*?', "_a,b#c:d", "<x>", "..", "é".repeat(300)];
    const odd = pipeline([toElasticsearch(url, { index: ({ fields }) => names[fields.n] })]).log;
    names.forEach((_, n) => odd.info({ n }));
    await flush({ timeout: "1m" });
    expect(await documents("*,-logs-*,-.*")).to.have.length(5);
    expect(dropped()).to.equal(0);
  });

  describe("with fields that clash", () => {
    it("takes the ECS shape's renamed fields at the first try", async () => {
      const object = { type: "object" };
      await server.call("PUT", "/shop", { mappings: { properties: { user: object, url: object } } });
      const log = logTo("shop");
      const failure = (code) => Object.assign(new Error("lost"), { code });
      log.info("0", { user: "ann", url: ["/"], _id: 1, "a..b": 1, "": 1, ratio: 0.5, list: [1] }, failure(20));
      log.info("1", { user: { id: 1 }, ratio: NaN, list: [1, NaN] }, failure("EPIPE"));
      await flush({ timeout: "1m" });
      expect(reasons()).to.equal("");
      expect(await server.documents("shop")).to.containSubset([
        { _user: "ann", _url: ["/"], __id: 1, "a._.b": 1, _: 1, error: { code: "20" } },
        { user: { id: 1 }, ratio_text: "NaN", list_text: '[1,"NaN"]', error: { code: "EPIPE" } },
      ]);
    });

    it("keeps the fields as text when a type differs from last time", async () => {
      const log = logTo("shop");
      log.info("0", { status: 200, order: { id: 1 }, note: "a" });
      await flush({ timeout: "1m" });
      const misfits = [{ status: "late" }, { order: 5 }, { note: { a: 1 } }, { "status.code": 1 }];
      misfits.forEach((fields, n) => log.info(`${n + 1}`, fields));
      await flush({ timeout: "1m" });
      expect(await server.documents("shop")).to.containSubset(
        misfits.map((fields, n) => ({ message: `${n + 1}`, fields_json: JSON.stringify(fields) })),
      );
      expect(dropped()).to.equal(0);
    });

    const envelope = Object.fromEntries(
      ["@timestamp", "log.level", "message", "ecs.version"].map((name) => [name, { type: "keyword" }]),
    );
    const indexes = {
      "an index with the default settings": {},
      "an index that reaches its limit of fields": { settings: { "mapping.total_fields.limit": 30 } },
      "a strict mapping": { mappings: { dynamic: "strict", properties: envelope } },
      "a strict mapping of only the time and the message": {
        mappings: { dynamic: "strict", properties: { "@timestamp": { type: "date" }, message: { type: "text" } } },
      },
    };
    for (const [what, body] of Object.entries(indexes))
      for (const seed of range(3))
        it(`loses no event to ${what}, with seed ${seed}`, async () => {
          await server.call("PUT", "/shop", body);
          const log = logTo("shop", { spool: temporaryFolder(), timeout: "1m", retries: 0 });
          const roll = dice(seed);
          for (const n of range(200)) {
            const error = Object.assign(new Error("lost"), { code: roll.pick(20, "EPIPE", { a: 1 }) });
            const logger = roll.oneIn(10) ? log.child("db") : log;
            logger.info(`${n}`, randomFields(roll), ...(roll.oneIn(5) ? [error] : []));
          }
          await flush({ timeout: "2m" });
          expect(dropped(), reasons()).to.equal(0);
          expect(await numbersIn("shop")).to.deep.equal(range(200));
        });

    it("keeps the fields of an event that has more than an index may have", async () => {
      const fields = Object.fromEntries(range(600).map((n) => [`key${n}`, "text"]));
      logTo("shop").info("0", fields);
      await flush({ timeout: "1m" });
      expect(reasons()).to.include("Limit of total fields [1000]");
      const [{ message, fields_json }] = await server.documents("shop");
      expect(fields_json ?? message).to.include(JSON.stringify(fields));
    });

    it("keeps an event whose type differs from last time, in an index that is at its limit of fields", async () => {
      const properties = { ...envelope, status: { type: "long" } };
      await server.call("PUT", "/shop", { settings: { "mapping.total_fields.limit": 7 }, mappings: { properties } });
      logTo("shop").info("0", { status: "late" });
      await flush({ timeout: "1m" });
      expect(dropped(), reasons()).to.equal(0);
      expect(await server.documents("shop")).to.containSubset([{ message: '0 {"status":"late"}' }]);
    });
  });

  for (const [ids, copies] of [
    [true, 1],
    [false, 2],
  ])
    it(`stores a batch whose answer was lost ${copies === 1 ? "once" : "twice"} with ids: ${ids}`, async () => {
      let requests = 0;
      async function losingFirstAnswer(...args) {
        const reply = await fetch(...args);
        return requests++ === 0 ? new Response(await reply.text(), { status: 504 }) : reply;
      }
      const log = logTo("shop", { ids, fetch: losingFirstAnswer });
      range(10).forEach((n) => log.info(n));
      await flush({ timeout: "1m" });
      expect(await numbersIn("shop")).to.deep.equal(range(10).flatMap((n) => Array(copies).fill(n)));
    });

  describe("with a spool, waits out", () => {
    async function expectWaitedOut(reason, mend) {
      let answers = 0;
      const counting = (...args) => fetch(...args).finally(() => answers++);
      // With no retries, a failure that is not known to be the server's state would cost the events at once.
      const log = logTo("shop", { spool: temporaryFolder(), retries: 0, fetch: counting });
      range(700).forEach((n) => log.info(n));
      await until(() => answers >= 4 || dropped() > 0);
      expect(dropped(), reasons()).to.equal(0);
      expect(reasons()).to.match(reason);

      await mend();
      await flush({ timeout: "1m" });
      const stored = await server.documents("shop");
      expect(await numbersIn("shop")).to.deep.equal(range(700));
      expect(stored.filter((document) => "fields_json" in document)).to.deep.equal([]);
      expect(dropped()).to.equal(0);
    }

    it("the limit of shards", async () => {
      await server.call("PUT", "/other");
      await setCluster({ "cluster.max_shards_per_node": 2 });
      await expectWaitedOut(/maximum shards open/, () => setCluster({ "cluster.max_shards_per_node": null }));
    });

    it("a closed index", async () => {
      await server.call("PUT", "/shop");
      await server.call("POST", "/shop/_close");
      await expectWaitedOut(/index_closed_exception/, () => server.call("POST", "/shop/_open"));
    });

    it("an alias with no write index", async () => {
      for (const index of ["shop-1", "shop-2"]) await server.call("PUT", `/${index}`, { aliases: { shop: {} } });
      await expectWaitedOut(/no write index/, () =>
        server.call("PUT", "/shop-2/_alias/shop", { is_write_index: true }),
      );
    });

    it("a missing pipeline", async () => {
      await server.call("PUT", "/shop", { settings: { default_pipeline: "enrich" } });
      await expectWaitedOut(/pipeline with id \[enrich\] does not exist/, () =>
        server.call("PUT", "/_ingest/pipeline/enrich", { processors: [] }),
      );
    });

    it("an index that is blocked for writing", async () => {
      await server.call("PUT", "/shop", { settings: { "blocks.write": true } });
      await expectWaitedOut(/cluster_block_exception/, () =>
        server.call("PUT", "/shop/_settings", { "blocks.write": false }),
      );
    });

    // This comes last, because OpenSearch goes on refusing to create indexes afterwards.
    it("a disk that is past the flood stage", async () => {
      const requireFree = (size) =>
        setCluster({
          "cluster.routing.allocation.disk.threshold_enabled": true,
          "cluster.routing.allocation.disk.watermark": { low: size, high: size, flood_stage: size },
        });
      await server.call("PUT", "/shop");
      await requireFree("100pb");
      await until(async () => (await server.call("GET", "/shop/_settings")).shop.settings.index.blocks, 60_000);
      await expectWaitedOut(/flood-stage/, () => requireFree("1kb"));
    });
  });
});
