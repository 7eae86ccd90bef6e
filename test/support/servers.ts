import { execFileSync } from "node:child_process";
import dgram from "node:dgram";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import net from "node:net";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { cleanUps, linesOf, numbersOf, start, systemProgram, temporaryFolder, unavailable, until } from "./index.js";

export async function listen(server, port = 0, host = "127.0.0.1") {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(port, host), "listening");
  const stop = () => (sockets.forEach((socket) => socket.destroy()), new Promise((resolve) => server.close(resolve)));
  cleanUps.push(stop);
  return { port: server.address().port, sockets, stop };
}

/** An HTTP server on loopback that records requests. `answer` is given the response and the request's number. */
export async function httpReceiver(answer = (response) => response.end(), port = 0) {
  const requests = [];
  const server = http.createServer(async (request, response) => {
    const bytes = Buffer.concat(await request.toArray().catch(() => []));
    if (!request.complete) return;
    const content = request.headers["content-encoding"] === "gzip" ? gunzipSync(bytes) : bytes;
    requests.push({
      method: request.method,
      url: request.url,
      headers: request.headers,
      bytes: content,
      body: content.toString(),
      time: performance.now(),
    });
    answer(response, requests.length - 1, request);
  });
  const listening = await listen(server, port);
  return {
    ...listening,
    requests,
    url: `http://127.0.0.1:${listening.port}`,
    lines: () => requests.flatMap(({ body }) => linesOf(body)),
  };
}

/** The URL of a receiver that is down, and what brings it up. */
export async function downReceiver() {
  const port = await freePort();
  return { url: `http://127.0.0.1:${port}`, start: (answer) => httpReceiver(answer, port) };
}

export async function udpReceiver(address = "127.0.0.1") {
  const socket = dgram.createSocket(net.isIPv6(address) ? "udp6" : "udp4");
  const datagrams = [];
  socket.on("message", (bytes) => datagrams.push(bytes));
  await once(socket.bind(0, address), "listening");
  let open = true;
  const stop = () => open && ((open = false), new Promise((resolve) => socket.close(resolve)));
  cleanUps.push(stop);
  return { port: socket.address().port, datagrams, stop };
}

export async function freePort() {
  const { port, stop } = await listen(net.createServer());
  await stop();
  return port;
}

const PROPERTIES = {
  severity: "syslogseverity",
  facility: "syslogfacility",
  host: "hostname",
  app: "app-name",
  process: "procid",
  id: "msgid",
  data: "$!rfc5424-sd",
  msg: "msg",
};

/** The paths of a new key, and of its self-signed certificate for 127.0.0.1. */
export function selfSigned(test) {
  const [openssl, folder] = [systemProgram(test, "openssl"), temporaryFolder()];
  const [key, certificate] = ["key", "crt"].map((name) => join(folder, name));
  const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
  const newKey = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", key];
  execFileSync(openssl, ["req", "-x509", ...newKey, ...subject, "-out", certificate], { stdio: "pipe" });
  return { key, certificate };
}

/** A real rsyslogd with ports and a socket of its own, and either TLS driver. `records` is what it has parsed. */
export async function rsyslog(test, driver = "gtls") {
  const daemon = systemProgram(test, "rsyslogd");
  if (!fs.readdirSync("/usr/lib").some((each) => fs.existsSync(`/usr/lib/${each}/rsyslog/lmnsd_${driver}.so`)))
    unavailable(test, `rsyslog's ${driver} driver`);
  const { key, certificate } = selfSigned(test);
  const folder = temporaryFolder();
  const [config, output, socket] = ["conf", "out", "sock"].map((name) => join(folder, name));
  const ports = { udp: await freePort(), tcp: await freePort(), tls: await freePort() };
  const columns = Object.entries(PROPERTIES).map(
    ([name, from]) => `property(outname="${name}" name="${from}" format="jsonf")`,
  );
  fs.writeFileSync(output, "");
  fs.writeFileSync(
    config,
    `global(workDirectory="${folder}" processInternalMessages="on" defaultNetstreamDriverCAFile="${certificate}"
      defaultNetstreamDriverCertFile="${certificate}" defaultNetstreamDriverKeyFile="${key}")
    main_queue(queue.workerThreads="1")
    module(load="imudp") module(load="imtcp") module(load="mmpstrucdata") module(load="imuxsock" SysSock.Use="off")
    template(name="parsed" type="list" option.jsonf="on") {
      ${columns.join("\n")}
      property(outname="time" name="timereported" dateFormat="rfc3339" format="jsonf")
    }
    ruleset(name="test") { action(type="mmpstrucdata" sd_name.lowercase="off") action(type="omfile" file="${output}" template="parsed") }
    input(type="imudp" address="127.0.0.1" port="${ports.udp}" ruleset="test")
    input(type="imtcp" address="127.0.0.1" port="${ports.tcp}" ruleset="test")
    input(type="imtcp" address="127.0.0.1" port="${ports.tls}" ruleset="test" streamDriver.name="${driver}" streamDriver.mode="1" streamDriver.authMode="anon")
    input(type="imuxsock" socket="${socket}" ruleset="test")
    action(type="omfile" file="${folder}/own")`,
  );

  let running;
  const lines = () => fs.readFileSync(output, "utf8").split("\n").slice(0, -1);
  const server = {
    ports,
    socket,
    ca: fs.readFileSync(certificate),
    async records(count) {
      await until(() => lines().length >= count);
      return lines().map((line) => JSON.parse(line));
    },
    async start() {
      fs.writeFileSync(`${folder}/own`, "");
      running = start(daemon, ["-n", "-f", config, "-i", join(folder, "pid")]);
      await until(() => fs.readFileSync(`${folder}/own`, "utf8").includes("] start"));
    },
    stop: () => (running.child.kill(), running.done),
  };
  await server.start();
  return server;
}

/**
 * An HTTP receiver that judges each request by the numbers `n` of its lines. `judge` gives a status, "reset" or "stall",
 * or nothing to store them.
 */
export async function judgingReceiver(judge, port = 0) {
  const stored = [];
  const server = await httpReceiver((response, index) => {
    const numbers = numbersOf(linesOf(server.requests[index].body));
    const verdict = judge(numbers, index);
    if (verdict === "reset") return response.destroy();
    if (verdict === "stall") return;
    if (!verdict) stored.push(...numbers);
    response.writeHead(verdict || 200).end();
  }, port);
  return { ...server, stored };
}
