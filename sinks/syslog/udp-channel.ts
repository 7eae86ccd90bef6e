import type { Socket } from "node:dgram";
import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { builtin } from "../../src/runtime/builtin.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { realNow } from "../../src/runtime/real-timers.js";
import type { Attempt, EncodedEvent } from "../shipping/transport.js";
import { attempt, type Channel } from "./channel.js";
import type { SyslogSettings } from "./syslog-options.js";

/** How long a host name's address is used before it is looked up again. */
const ADDRESS_LIFE = 60_000;

/** A datagram for each record. Once the address is known every step is synchronous, so it still works at exit. */
export function udpChannel(name: string, { host, port }: SyslogSettings): Channel {
  const faults = new FaultReporter(name);
  const { isIP } = builtin("net")!;
  const literal = host === "localhost" ? "127.0.0.1" : isIP(host) ? host : undefined;
  let address = literal;
  let lookedUp = -Infinity;
  let socket: Socket | undefined;

  function lookUp(done: (error?: unknown) => void): void {
    lookedUp = realNow();
    builtin("dns")!.lookup(host, (error, found) => {
      if (!error && found !== address) close();
      if (!error) address = found;
      done(error);
    });
  }

  function open(to: string): Socket {
    const family = isIP(to);
    // Node's own lookup answers in a later tick even for an address, and at exit there is none.
    const opened = builtin("dgram")!.createSocket({
      type: family === 6 ? "udp6" : "udp4",
      lookup: (given, _, answer) => answer(null, given, family),
    });
    // A connected socket hears when a datagram was refused.
    opened.on("error", (error) => faults.failed(error, errorCode(error) === "ECONNREFUSED" ? 1 : 0)).unref();
    opened.bind({ exclusive: true });
    opened.connect(port, to);
    return opened;
  }

  function send(events: readonly EncodedEvent[], trying: Attempt): Promise<void> | void {
    if (address === undefined) return attempt(trying.signal(), lookUp).then(() => send(events, trying));
    if (!literal && realNow() - lookedUp > ADDRESS_LIFE) lookUp(() => {});
    let waiting = events.length;
    let onAllSent: (() => void) | undefined;
    const onSent = (error: Error | null): void => {
      // A refusal is the news of an earlier datagram, and it keeps this one from going out.
      if (error) faults.failed(error, errorCode(error) === "ECONNREFUSED" ? 2 : 1);
      if (--waiting === 0) onAllSent?.();
    };
    try {
      socket ??= open(address);
      socket.remoteAddress();
    } catch (error) {
      close();
      return attempt(trying.signal(), (done) => done(error));
    }
    for (const { text } of events) socket.send(text, onSent);
    if (socket.getSendQueueCount() > 0) return new Promise((resolve) => (onAllSent = resolve));
  }

  function close(): void {
    socket?.close();
    socket = undefined;
  }

  if (!literal) lookUp(() => {});
  return { batch: { size: 64, time: 0, bytes: Infinity }, send, close };
}
