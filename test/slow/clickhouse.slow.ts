import fs from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { expect } from "chai";
import { flush, json, toHttp } from "rxlog";
import { dropped, failures, pipeline, range, root, start, systemProgram, temporaryFolder } from "../support/index.js";
import { installedProject, userFile } from "../support/installed.js";
import { freePort, listen } from "../support/servers.js";
import { whenUp } from "../support/when-up.js";

/** A real server, whose time zone is not UTC. */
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
      <timezone>Asia/Tokyo</timezone>
      <mark_cache_size>5368709120</mark_cache_size><users_config>config.xml</users_config>
      <profiles><default/></profiles><quotas><default/></quotas>
      <users><default><password/><networks><ip>127.0.0.1</ip></networks><profile>default</profile><quota>default</quota></default></users>
    </yandex>`,
  );
  const url = `http://127.0.0.1:${port}`;
  await whenUp(url, start(program, [`--config-file=${config}`], { cwd: folder }));
  return { url, query: async (body) => (await fetch(url, { method: "POST", body })).text() };
}

/** The manual's sink, with another server and table, and further options. */
function manualSink(url, table, options = {}) {
  const manual = fs.readFileSync(join(root, "docs/shipping.md"), "utf8");
  const [, path, time] = /toHttp\("http:\/\/clickhouse:8123(.*)", \{\s+format: json\(\{ time: "(.*)" \}\),/.exec(
    manual,
  );
  return toHttp(url + path.replace("INTO logs", `INTO ${table}`), { format: json({ time }), ...options });
}

const CREATE_TABLE =
  "CREATE TABLE logs (time DateTime, level String, msg String, n UInt32) ENGINE = MergeTree() ORDER BY time";

describe("a real ClickHouse", () => {
  it("reads the time of the manual's line right, in a zone other than the sender's", async function () {
    const { url, query } = await clickHouse(this);
    await query(CREATE_TABLE);
    pipeline([manualSink(url, "logs")], { clock: () => Date.UTC(2026, 2, 3, 9, 30, 5, 999) }).log.info("m");
    await flush();
    expect(await query("SELECT toString(time, 'UTC') FROM logs")).to.equal("2026-03-03 09:30:05\n");
    expect(await query("SELECT time FROM logs")).to.equal("2026-03-03 18:30:05\n");
  });

  it("stores what the manual's line sends, half an emoji too, and its reason for a refusal is told", async function () {
    const { url, query } = await clickHouse(this);
    await query(CREATE_TABLE);
    const { log } = pipeline([manualSink(url, "logs", { spool: temporaryFolder(), gzip: true })]);
    range(2000).forEach((n) => log.info("nice 😀".slice(0, n === 7 ? 6 : 7), { n, other: { a: 1 } }));
    await flush();
    expect(await query("SELECT count(), uniqExact(n), anyIf(msg, n = 7) FROM logs")).to.equal(
      "2000\t2000\tnice \ufffd\n",
    );
    pipeline([manualSink(url, "missing", { retries: 0 })]).log.info("m");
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
