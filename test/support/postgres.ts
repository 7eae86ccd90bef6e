import fs from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { start, temporaryFolder, unavailable, until } from "./index.js";
import { freePort } from "./servers.js";

/** Debian keeps the server's programs off the PATH, in a folder for each version. */
const VERSIONS = "/usr/lib/postgresql";

/** Starts a PostgreSQL on loopback, runs a statement in it, and gives the options that connect to it. */
export async function postgres(test, statement) {
  const version = fs.existsSync(VERSIONS) ? fs.readdirSync(VERSIONS).at(-1) : unavailable(test, "PostgreSQL");
  const [folder, port] = [temporaryFolder(), await freePort()];
  // It refuses to run as root.
  const user = process.getuid() === 0 ? { uid: 65_534, gid: 65_534 } : {};
  if (user.uid) fs.chownSync(folder, user.uid, user.gid);
  const run = (name, ...args) => start(join(VERSIONS, version, "bin", name), args, { ...user, cwd: folder });

  const created = await run("initdb", "-D", "data", "-U", "shop", "-A", "trust", "--no-sync").done;
  expect(created.code, created.stderr).to.equal(0);
  const server = run("postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "");
  await until(() => server.output.stderr.includes("ready to accept connections"));
  const prepared = await run("psql", "-h", "127.0.0.1", "-p", port, "-U", "shop", "-c", statement, "postgres").done;
  expect(prepared.code, prepared.stderr).to.equal(0);
  return { host: "127.0.0.1", port, user: "shop", database: "postgres" };
}
