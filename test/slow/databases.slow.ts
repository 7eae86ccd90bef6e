import fs from "node:fs";
import http from "node:http";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { flush, json, toElasticsearch, toHttp } from "rxlog";
import {
  dropped,
  failures,
  pipeline,
  range,
  root,
  start,
  startProgram,
  systemProgram,
  temporaryFolder,
  until,
} from "../support/index.js";
import { installedProject, userFile } from "../support/installed.js";
import { freePort, listen } from "../support/servers.js";

async function whenUp(url, { child, output }) {
  const answers = () =>
    fetch(url).then(
      ({ ok }) => ok,
      () => false,
    );
  await until(() => child.exitCode !== null || answers(), 120_000);
  expect(child.exitCode, output.stdout + output.stderr).to.equal(null);
}

async function clickHouse(test, port?) {
  const program = systemProgram(test, "clickhouse-server");
  const folder = temporaryFolder();
  port ??= await freePort();
  const config = join(folder, "config.xml");
  fs.writeFileSync(
    config,
    `<yandex>
      <logger><console>1</console><level>warning</level></logger>
      <listen_host>127.0.0.1</listen_host><http_port>${port}</http_port><path>${folder}/</path>
      <mark_cache_size>5368709120</mark_cache_size><users_config>config.xml</users_config>
      <profiles><default/></profiles><quotas><default/></quotas>
      <users><default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default></users>
    </yandex>`,
  );
  const url = `http://127.0.0.1:${port}`;
  await whenUp(url, start(program, [`--config-file=${config}`], { cwd: folder }));
  return { url, query: async (body) => (await fetch(url, { method: "POST", body })).text() };
}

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
  const call = async (method, path, body) =>
    (
      await fetch(url + path, { method, body: JSON.stringify(body), headers: { "content-type": "application/json" } })
    ).json();
  async function documents(index) {
    await call("POST", `/${index}/_refresh`);
    return (await call("POST", `/${index}/_search`, { size: 10_000, sort: "n" })).hits.hits.map(
      ({ _source }) => _source,
    );
  }
  return { url, call, documents };
}

describe("a real ClickHouse", () => {
  it("stores what the manual's line sends, half an emoji too, and its reason for a refusal is told", async function () {
    const { url, query } = await clickHouse(this);
    await query(
      "CREATE TABLE logs (time DateTime, level String, msg String, n UInt32) ENGINE = MergeTree() ORDER BY time",
    );
    const into = (table, options) =>
      toHttp(`${url}/?input_format_skip_unknown_fields=1&query=INSERT INTO ${table} FORMAT JSONEachRow`, {
        format: json({ time: "%F %T" }),
        ...options,
      });
    const { log } = pipeline([into("logs", { spool: temporaryFolder(), gzip: true })]);
    range(2000).forEach((n) => log.info("nice 😀".slice(0, n === 7 ? 6 : 7), { n, other: { a: 1 } }));
    await flush();
    expect(await query("SELECT count(), uniqExact(n), anyIf(msg, n = 7) FROM logs")).to.equal(
      "2000\t2000\tnice \ufffd\n",
    );
    pipeline([into("missing", { retries: 0 })]).log.info("m");
    await flush();
    expect([dropped(), failures()[0].message.includes("default.missing doesn't exist")]).to.deep.equal([1, true]);
  });
});

describe("the example of a sink of one's own, from the packed tarball", () => {
  it("stores each event in ClickHouse once, through an outage and a kill, and drops only the row that is refused", async function () {
    systemProgram(this, "clickhouse-server");
    const spool = temporaryFolder();
    // Until ClickHouse takes the port over, a proxy that has no server behind it answers there.
    const proxy = http.createServer((_, response) => response.writeHead(502, { connection: "close" }).end());
    const { port } = await listen(proxy);
    userFile("clickhouse-sink.ts", fs.readFileSync(join(root, "examples/clickhouse-sink.ts"), "utf8"));
    const run = (code) => {
      const main = `import { flush, log, log$ } from "rxlog"; import { toClickHouse } from "./clickhouse-sink.js";
        log$.pipe(toClickHouse("http://127.0.0.1:${port}", "logs", { spool: "${spool}" })).subscribe(); ${code}`;
      const args = ["--import", join(root, "node_modules/tsx/dist/loader.mjs"), userFile("shipper.ts", main)];
      return start(process.execPath, args, { cwd: installedProject() }).done;
    };

    const outage = await run(
      'for (let n = 0; n < 700; n++) log.info("order {}", n, { status: n === 7 ? "odd" : 200 });',
    );
    expect(outage.stderr).to.include("502").and.not.include("dropped");
    await new Promise((resolve) => proxy.close(resolve));
    const { query } = await clickHouse(this, port);

    // It dies when ClickHouse has stored its first rows, before it has heard so.
    const killed = await run(`const send = fetch;
      globalThis.fetch = async (url, init) => {
        const reply = await send(url, init);
        if (reply.ok && url.includes("INSERT")) process.kill(process.pid, "SIGKILL");
        return reply;
      };
      await flush();`);
    expect(killed.signal).to.equal("SIGKILL");

    const { stderr } = await run('log.warn("it\'s \\"quoted\\"\\n", { big: 1n }); await flush();');
    expect(stderr).to.include("Cannot parse").and.include("dropped 1 event");
    expect(await query("SELECT count(), uniqExact(message) FROM logs FINAL")).to.equal("700\t700\n");
    expect(await query("SELECT count() FROM logs WHERE message = 'order 7'")).to.equal("0\n");
  });
});

describe("a real OpenSearch", () => {
  it("stores each event once through kills, and refuses only the document that does not fit", async function () {
    const { url, call, documents } = await openSearch(this);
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
    expect([stored.map(({ n }) => n), dropped()]).to.deep.equal([range(3001), 1]);
    expect(stored.at(-1)).to.containSubset({
      message: "half \ufffd",
      "log.logger": "db",
      error: { type: "Error", message: "lost" },
    });
    expect(failures()[0].message).to.include("400: mapper_parsing_exception: failed to parse field [n]");

    const names = ['Odd "name"*?', "_a,b#c:d", "<x>", "..", "é".repeat(300)];
    const odd = pipeline([toElasticsearch(url, { index: ({ fields }) => names[fields.n] })]).log;
    names.forEach((_, n) => odd.info({ n }));
    await flush({ timeout: "1m" });
    expect([(await documents("*,-logs-*,-.*")).length, dropped()]).to.deep.equal([5, 1]);
  });
});
