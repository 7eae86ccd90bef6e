import type { Socket } from "node:net";
import { builtin } from "../../src/runtime/builtin.js";
import { afterRealDelay, onNextTurn } from "../../src/runtime/real-timers.js";
import { attempt } from "./channel.js";
import type { SyslogSettings } from "./syslog-options.js";

/** How long to wait for a TLS 1.3 server's last word on the handshake, and for a receiver to close its side. */
const HANDSHAKE_GRACE = 100;
const CLOSE_GRACE = 1000;

/** How long after a receiver's goodbye a reset may follow, if it had not read all. */
const RESET_GRACE = 20;

/** One TCP or TLS connection to a receiver. */
export class Connection {
  /** Resolves when it is over, with the error if it broke. */
  readonly ended: Promise<unknown>;
  private readonly socket: Socket;
  private hasHeardGoodbye = false;
  private readonly isSecure: boolean;

  constructor({ host, port, protocol, tls }: SyslogSettings, onData: (bytes: Buffer) => void = () => {}) {
    this.isSecure = protocol === "tls" || tls !== undefined;
    const net = builtin("net")!;
    const target = { host, port, allowHalfOpen: true };
    const servername = net.isIP(host) ? undefined : host;
    const socket = this.isSecure ? builtin("tls")!.connect({ servername, ...tls, ...target }) : net.connect(target);
    this.socket = socket.setNoDelay().setKeepAlive(true, 30_000).on("data", onData).unref();
    this.ended = new Promise((resolve) => socket.on("error", resolve).on("close", () => resolve(undefined)));
    socket.on("end", () => {
      this.hasHeardGoodbye = true;
      // Nobody reads after the goodbye, so only a write finds out about a reset.
      const probe = (): void =>
        void (socket.writable && socket.write("", (error) => socket.destroy(error ?? undefined)));
      afterRealDelay(RESET_GRACE, probe);
    });
  }

  get isOpen(): boolean {
    return this.socket.writable && !this.hasHeardGoodbye;
  }

  opened(signal: AbortSignal): Promise<void> {
    const { socket } = this;
    return attempt(signal, (done) => {
      void this.ended.then((error) => done(error ?? new Error("the connection closed")));
      if (!this.isSecure) return void socket.on("connect", () => done());
      // A server that rejects our certificate, or sends tickets that must be read before we close, does so after this.
      socket.ref().on("secureConnect", () => {
        const cancel = afterRealDelay(HANDSHAKE_GRACE, done, { keepAlive: true });
        // The event comes from inside OpenSSL's read, and on Node 20 a write from there corrupts the stream.
        socket.unref().once("session", () => (cancel(), onNextTurn(done)));
      });
    });
  }

  /** Returns a promise unless the system took all of the text at once. */
  write(text: string, signal: () => AbortSignal): Promise<void> | void {
    const { socket } = this;
    let onWritten: ((error: unknown) => void) | undefined;
    socket.write(text, (error) => onWritten?.(error ?? (socket.destroyed && new Error("the connection closed"))));
    if (socket.writableLength > 0 || socket.errored || socket.destroyed)
      return attempt(signal(), (done) => (onWritten = done));
  }

  destroy(): void {
    this.socket.destroy();
  }

  close(): Promise<void> | void {
    const { socket } = this;
    if (!socket.writable || socket.connecting || socket.writableLength > 0) return this.destroy();
    const cancel = afterRealDelay(CLOSE_GRACE, () => this.destroy());
    socket.end();
    return this.ended.then(cancel);
  }
}
