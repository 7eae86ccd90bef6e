import type { Socket } from "node:net";
import { builtin } from "../../src/runtime/builtin.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Parcel } from "../shipping/transport.js";
import { attempt, type Channel } from "./channel.js";
import type { SyslogSettings } from "./syslog-options.js";

/** How long to wait for a TLS 1.3 server's last word on the handshake, and for a receiver to close its side. */
const HANDSHAKE_GRACE = 100;
const CLOSE_GRACE = 1000;

/** Records over TCP or TLS. It connects when there is something to send, so an idle sink never reconnects. */
export function streamChannel({ host, port, protocol, tls, framing }: SyslogSettings): Channel {
  const net = builtin("net")!;
  const frame = ({ text }: Parcel): string =>
    framing === "newline" ? `${text}\n` : `${Buffer.byteLength(text)} ${text}`;
  let socket: Socket | undefined;

  function connect(done: (error?: unknown) => void): void {
    const servername = net.isIP(host) ? undefined : host;
    const opened: Socket =
      protocol === "tls" ? builtin("tls")!.connect({ servername, ...tls, host, port }) : net.connect({ host, port });
    socket = opened.setNoDelay().setKeepAlive(true, 30_000).resume().unref();
    opened
      .on("error", done)
      .on("end", () => opened.destroy())
      .on("close", () => done(new Error("the connection closed")));
    if (protocol !== "tls") return void opened.on("connect", () => done());
    // A server that rejects our certificate, or sends tickets that must be read before we close, does so after this.
    opened.ref().on("secureConnect", () => {
      opened.unref().once("session", () => (cancel(), done()));
      const cancel = afterRealDelay(HANDSHAKE_GRACE, done, { keepAlive: true });
    });
  }

  function write(open: Socket, text: string, signal: () => AbortSignal): Promise<void> | void {
    let onWritten: ((error: unknown) => void) | undefined;
    open.write(text, (error) => onWritten?.(error ?? (open.destroyed && new Error("the connection closed"))));
    if (open.writableLength > 0 || open.errored || open.destroyed)
      return attempt(signal(), (done) => (onWritten = done));
  }

  return {
    // Small, because a batch that is cut off is sent again whole.
    batch: { size: 64, time: 0, length: 16_384 },
    send(parcels, signal) {
      const text = parcels.map(frame).join("");
      const work = socket?.writable
        ? write(socket, text, signal)
        : attempt(signal(), connect).then(() => write(socket!, text, signal));
      return work?.catch((error: unknown) => {
        socket?.destroy();
        throw error;
      });
    },
    close() {
      const open = socket;
      if (!open?.writable || open.connecting || open.writableLength > 0) return void open?.destroy();
      return new Promise((resolve) => {
        const cancel = afterRealDelay(CLOSE_GRACE, () => open.destroy());
        open.end().on("close", () => resolve(cancel()));
      });
    },
  };
}
