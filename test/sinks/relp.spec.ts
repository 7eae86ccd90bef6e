import { execFileSync } from "node:child_process";
import fs from "node:fs";
import net from "node:net";
import { join } from "node:path";
import { expect } from "chai";
import { flush, toSyslog } from "rxlog";
import {
  cleanUps,
  dropped,
  failures,
  itSlowly,
  linesOf,
  pipeline,
  range,
  readLines,
  root,
  runProgram,
  start,
  systemProgram,
  temporaryFolder,
  unavailable,
  until,
} from "../support/index.js";
import { freePort, listen, selfSigned } from "../support/servers.js";

const host = "127.0.0.1";
const numbersIn = (text) => (text.match(/(?<=\[)\d+(?=\])/g) ?? []).map(Number);
const logNumbers = (log, count, from = 0) => range(count, from).forEach((n) => log.info(`[${n}]`));
const relpLog = (port, options = {}) => pipeline([toSyslog({ host, port, protocol: "relp", ...options })]).log;
const reasons = () =>
  failures()
    .map(({ message }) => message)
    .join("\n");

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = net.connect(port, host, () => resolve(socket.destroy())).on("error", () => resolve(false));
  });

/** A real rsyslogd with the manual's configuration, but with a loopback port and a file of its own. */
async function relpDaemon(test, { isSecure = false, edit = (config) => config } = {}) {
  const program = systemProgram(test, "rsyslogd");
  if (!fs.readdirSync("/usr/lib").some((each) => fs.existsSync(`/usr/lib/${each}/rsyslog/imrelp.so`)))
    unavailable(test, "rsyslog's imrelp");
  const [folder, port] = [temporaryFolder(), await freePort()];
  const [configPath, output] = [join(folder, "conf"), join(folder, "out")];
  const manual = fs.readFileSync(join(root, "docs/shipping.md"), "utf8").split("### RELP")[1];
  const { key, certificate } = isSecure ? selfSigned(test) : {};
  const tls = isSecure ? `tls="on" tls.myCert="${certificate}" tls.myPrivKey="${key}"` : "";
  // With GnuTLS, its default, imrelp refuses a client that has no certificate.
  const library = isSecure ? 'tls.tlslib="openssl"' : "";
  const config = /\n\n```\n([^]*?)```/
    .exec(manual)[1]
    .replace(/load="imrelp"[^)]*/, `load="imrelp" ${library}`)
    .replace(/port="\d+"/, `address="${host}" port="${port}" ${tls}`)
    .replace(/file=".*?"/, `file="${output}"`);
  fs.writeFileSync(configPath, edit(config));
  fs.writeFileSync(output, "");

  let running;
  const daemon = {
    port,
    output,
    ca: certificate && fs.readFileSync(certificate, "utf8"),
    /** The messages of the sink's records. rsyslogd writes lines of its own too. */
    messages: () => readLines(output).flatMap((line) => /^\S+ \S+ shop\[\d+\]:? (.*)/.exec(line)?.[1] ?? []),
    numbers: () => numbersIn(daemon.messages().join()),
    log: (options = {}) => relpLog(port, { appName: "shop", ...options }),
    async start() {
      running = start(program, ["-n", "-f", configPath, "-i", "NONE"]);
      await until(() => isListening(port));
    },
    stall: () => running.child.kill("SIGSTOP"),
    stop: (signal) => (running.child.kill(signal), running.done),
  };
  await daemon.start();
  return daemon;
}

const replyTo = (number, data = "200 OK") => `${number} rsp ${Buffer.byteLength(data)} ${data}\n`;

/** A RELP receiver. `answer` is called for each record, and `write` sends the reply to `open`. */
async function mockReceiver(answer, write = (socket, text) => socket.write(text)) {
  const frames = [];
  const server = net.createServer((socket) => {
    let input = "";
    socket.setNoDelay().setEncoding("latin1");
    socket.on("data", (text) => {
      input += text;
      for (let header; (header = /^(\d+) ([a-z]+) (\d+)[ \n]/.exec(input));) {
        const [{ length }, number, command, size] = header;
        const end = length + (size === "0" ? 0 : Number(size) + 1);
        if (input.length < end) return;
        const [n] = numbersIn(input.slice(length, end));
        input = input.slice(end);
        frames.push({ command, n });
        if (command === "open") write(socket, replyTo(number, "200 OK\nrelp_version=0\ncommands=syslog"));
        if (command === "syslog") answer({ socket, number, n });
      }
    });
  });
  const numbers = () => frames.filter(({ command }) => command === "syslog").map(({ n }) => n);
  return { ...(await listen(server)), frames, numbers };
}

describe("toSyslog over RELP", () => {
  describe("to rsyslogd, set up as the manual says", () => {
    it("delivers records once and in order, also those that are not ASCII or have several lines", async function () {
      const daemon = await relpDaemon(this);
      const log = daemon.log();
      log.info("支払い 🎉");
      log.info("two\n2 close 0\nlines");
      range(3000).forEach((n) => log.info(n));
      await flush();
      expect(daemon.messages()).to.deep.equal([
        "\ufeff支払い 🎉",
        "two\\n2 close 0\\nlines",
        ...range(3000).map(String),
      ]);
      expect(failures()).to.deep.equal([]);
    });

    it("keeps a record whole whose format writes line feeds", async function () {
      const daemon = await relpDaemon(this);
      const log = daemon.log({ format: ({ message }) => message });
      log.info("two\n2 close 0\nlines");
      log.info("next");
      await flush();
      expect(daemon.messages()).to.deep.equal(["two#0122 close 0#012lines", "next"]);
    });

    it("delivers over TLS", async function () {
      const daemon = await relpDaemon(this, { isSecure: true });
      logNumbers(daemon.log({ tls: { ca: daemon.ca } }), 3000);
      await flush();
      expect(daemon.numbers()).to.deep.equal(range(3000));
      expect(failures()).to.deep.equal([]);
    });

    it("sends nothing to a server whose certificate it cannot verify", async function () {
      const daemon = await relpDaemon(this, { isSecure: true });
      daemon.log({ tls: {}, retries: 0 }).info("secret");
      await flush();
      expect(failures()[0].code).to.equal("DEPTH_ZERO_SELF_SIGNED_CERT");
      expect(dropped()).to.equal(1);
      expect(daemon.messages()).to.deep.equal([]);
    });

    for (const isSecure of [false, true])
      it(`delivers when the program just ends, ${isSecure ? "with" : "without"} TLS`, async function () {
        const daemon = await relpDaemon(this, { isSecure });
        const tls = isSecure ? { ca: daemon.ca } : undefined;
        const options = JSON.stringify({ host, port: daemon.port, protocol: "relp", appName: "shop", tls });
        const { code, stderr } = await runProgram(`log$.pipe(toSyslog(${options})).subscribe(); log.info("bye");`);
        expect(stderr).to.equal("");
        expect(code).to.equal(0);
        expect(daemon.messages()).to.deep.equal(["bye"]);
      });

    for (const isSecure of [false, true])
      itSlowly(
        `loses nothing to a stall, a kill and a restart, ${isSecure ? "with" : "without"} TLS`,
        async function () {
          const daemon = await relpDaemon(this, { isSecure });
          const log = daemon.log({
            spool: temporaryFolder(),
            timeout: "1s",
            tls: isSecure ? { ca: daemon.ca } : undefined,
          });
          const endings = [
            () => daemon.stop("SIGKILL"),
            () => daemon.stop("SIGTERM"),
            async () => {
              const before = failures().length;
              daemon.stall();
              await until(() => failures().length > before);
              await daemon.stop("SIGKILL");
            },
          ];
          for (const [round, end] of endings.entries()) {
            const before = fs.statSync(daemon.output).size;
            logNumbers(log, 30_000, round * 30_000);
            await until(() => fs.statSync(daemon.output).size > before + 100_000);
            await end();
            expect(daemon.numbers(), "it was stopped under load").not.to.include(round * 30_000 + 29_999);
            await daemon.start();
            await flush({ timeout: "30s" });
          }
          const numbers = daemon.numbers();
          expect([...new Set(numbers)].join()).to.equal(range(90_000).join());
          expect(numbers.length).to.be.at.most(90_000 + endings.length * 512);
          expect(dropped()).to.equal(0);
        },
      );

    /** A daemon that cannot get past the record [5], which goes to a named pipe that nobody reads. */
    function daemonThatHangs(test, edit) {
      const pipe = join(temporaryFolder(), "pipe");
      execFileSync(systemProgram(test, "mkfifo"), [pipe]);
      const hang = `if $msg contains "[5]" then action(type="omfile" file="${pipe}")\n`;
      const daemon = relpDaemon(test, { edit: (config) => edit(config).replace("action(", () => `${hang}action(`) });
      return daemon.then((started) => ({ ...started, mend: () => fs.rmSync(pipe) }));
    }

    it("loses nothing that a killed daemon had not written, with the Direct queue", async function () {
      const daemon = await daemonThatHangs(this, (config) => config);
      logNumbers(daemon.log({ spool: temporaryFolder(), timeout: "1s" }), 10);
      await until(() => failures().length > 0);
      await daemon.stop("SIGKILL");
      expect(daemon.numbers()).not.to.include(9);
      daemon.mend();
      await daemon.start();
      await flush();
      expect([...new Set(daemon.numbers())]).to.deep.equal(range(10));
    });

    it("loses what a killed daemon had acknowledged, with the default queue", async function () {
      const daemon = await daemonThatHangs(this, (config) => config.replace(/main_queue.*/, ""));
      const log = daemon.log({ spool: temporaryFolder() });
      logNumbers(log, 6);
      await flush();
      logNumbers(log, 4, 6);
      await flush();
      await daemon.stop("SIGKILL");
      daemon.mend();
      await daemon.start();
      log.info("[10]");
      await until(() => daemon.numbers().includes(10));
      expect(daemon.numbers()).not.to.include(5);
    });
  });

  for (const isSpooled of [false, true])
    it(`loses only the record that gets a 500, ${isSpooled ? "with" : "without"} a spool`, async () => {
      const receiver = await mockReceiver(({ socket, number, n }) =>
        socket.write(replyTo(number, n === 7 ? "500 not this one" : "200 OK")),
      );
      const spool = isSpooled ? temporaryFolder() : undefined;
      logNumbers(relpLog(receiver.port, { spool }), 20);
      await flush();
      expect(receiver.numbers().filter((n) => n !== 7)).to.deep.equal(range(20).filter((n) => n !== 7));
      expect(dropped()).to.equal(1);
      expect(reasons()).to.include("the receiver answered 500 not this one");
      if (spool) expect(numbersIn(fs.readFileSync(join(spool, "refused.log"), "utf8"))).to.deep.equal([7]);
    });

  it("reads replies that arrive a byte at a time", async () => {
    const waiting = [];
    const write = (socket, text) => waiting.push(...[...text].map((character) => () => socket.write(character)));
    const timer = setInterval(() => waiting.shift()?.(), 2);
    cleanUps.push(() => clearInterval(timer));
    const receiver = await mockReceiver(({ socket, number }) => write(socket, replyTo(number)), write);
    logNumbers(relpLog(receiver.port), 12);
    await flush();
    expect(receiver.numbers()).to.deep.equal(range(12));
    expect(failures()).to.deep.equal([]);
    expect(waiting, "the flush waited for the last byte").to.deep.equal([]);
  });

  it("sends only what was not acknowledged again after a serverclose", async () => {
    let closed;
    // The socket stays open, so only the command tells that the session is over.
    const receiver = await mockReceiver(({ socket, number, n }) => {
      if (n === 4 && !closed) (closed = socket).write("0 serverclose 0\n");
      if (socket !== closed) socket.write(replyTo(number));
    });
    logNumbers(relpLog(receiver.port, { timeout: "1m" }), 10);
    await flush();
    expect(receiver.numbers()).to.deep.equal([...range(10), ...range(6, 4)]);
    expect(reasons()).to.equal("the receiver closed the session");
    expect(dropped()).to.equal(0);
  });

  it("opens a new session without a report after a serverclose between batches", async () => {
    const receiver = await mockReceiver(({ socket, number }) => socket.write(`${replyTo(number)}0 serverclose 0\n`));
    const log = relpLog(receiver.port);
    for (const n of range(3)) {
      log.info(`[${n}]`);
      await flush();
    }
    expect(receiver.numbers()).to.deep.equal(range(3));
    expect(receiver.sockets.size).to.equal(3);
    expect(failures()).to.deep.equal([]);
  });

  it("closes its session", async () => {
    const receiver = await mockReceiver(({ socket, number }) => socket.write(replyTo(number)));
    const log = relpLog(receiver.port);
    log.info("m");
    await log.close();
    expect(receiver.frames.map(({ command }) => command)).to.deep.equal(["open", "syslog", "close"]);
  });

  for (const [what, greeting, reason] of [
    ["speaks HTTP", "HTTP/1.1 400 Bad Request\r\n\r\n", /does not speak RELP/],
    ["announces a huge reply", "1 rsp 999999999 200", /does not speak RELP/],
    ["refuses the session", replyTo(1, "500 busy"), /refused a RELP session: 500 busy/],
    ["never answers, as plain syslog does", "", /answer|time/],
  ])
    it(`reports a receiver that ${what}, and keeps the records in the spool`, async () => {
      let received = "";
      const wrong = await listen(
        net.createServer((socket) => socket.on("data", (bytes) => (received += bytes)).write(greeting)),
      );
      const spool = temporaryFolder();
      const log = relpLog(wrong.port, { spool, retries: 0, timeout: greeting ? "10s" : 200 });
      logNumbers(log, 3);
      await until(() => wrong.sockets.size >= 2);
      await log.close();
      expect(reasons()).to.match(reason);
      expect(numbersIn(received)).to.deep.equal([]);

      const right = await mockReceiver(({ socket, number }) => socket.write(replyTo(number)));
      relpLog(right.port, { spool });
      await until(() => right.numbers().length >= 3);
      expect(right.numbers()).to.deep.equal(range(3));
      expect(dropped()).to.equal(0);
    });

  it("refuses options that do not go with it", () => {
    for (const framing of ["count", "newline"])
      expect(() => toSyslog({ protocol: "relp", framing })).to.throw("framing must be left out with RELP");
    expect(() => toSyslog({ protocol: "relp", path: "log" })).to.throw("protocol must be left out with path");
    expect(() => toSyslog({ protocol: "relp", tls: true })).to.throw("tls must be");
    expect(() => toSyslog({ protocol: "tcp", tls: {} })).to.throw('unless protocol is "tls" or "relp"');
  });
});

describe("toSyslog over TCP, which has no acknowledgements", () => {
  for (const [when, count] of [
    ["the system has taken every record", 200],
    ["a write is waiting", 20_000],
  ])
    it(`tells how many records may be lost if a stalled receiver resets when ${when}`, async () => {
      let text = "";
      // Only the first connection stalls.
      const { port, sockets } = await listen(
        net.createServer({ pauseOnConnect: true }, (socket) => {
          if (sockets.size > 0) socket.on("data", (bytes) => (text += bytes)).resume();
        }),
      );
      const options = { host, port, protocol: "tcp", framing: "newline", spool: temporaryFolder() };
      const { log } = pipeline([toSyslog(options)]);
      range(count).forEach((n) => log.info(`[${n}] ${"x".repeat(1000)}`));
      const isAllTaken = await flush({ timeout: "2s" }).then(
        () => true,
        () => false,
      );
      expect(isAllTaken).to.equal(count === 200);
      [...sockets][0].resetAndDestroy();
      await until(() => failures().length > 0);
      log.info("last");
      await until(() => text.endsWith("last\n"));

      const lost = count - new Set(linesOf(text).flatMap(numbersIn)).size;
      const told = Number(/up to (\d+) may be lost/.exec(reasons())?.[1]);
      expect(lost).to.be.above(0);
      expect(told).to.be.within(lost, lost + 64);
    });
});
