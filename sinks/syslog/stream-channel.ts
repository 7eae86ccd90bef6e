import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { afterRealDelay } from "../../src/runtime/real-timers.js";
import type { Attempt, EncodedEvent } from "../shipping/transport.js";
import { attempt, type Channel } from "./channel.js";
import { Connection } from "./connection.js";
import type { SyslogSettings } from "./syslog-options.js";

/** A connection that breaks this soon after its first records is taken to have refused them. */
const PROBATION = 100;

interface Session {
  readonly connection: Connection;
  /** How many records the connection has taken, and has not been reported as perhaps having lost. */
  taken: number;
  /** Whether it is in a probation that no batch has waited for. */
  isYoung: boolean;
}

/**
 * Records over TCP or TLS. It connects when there is something to send, so an idle sink never reconnects.
 *
 * Syslog has no acknowledgement, and a proxy with nobody behind it accepts a connection only to reset it. So the first
 * batch on a connection waits out its probation, and is sent again if that fails. Only a sink's very first connection
 * does not wait unless there is a spool, so that a short program still gets its records out before it exits.
 */
export function streamChannel(name: string, settings: SyslogSettings): Channel {
  const faults = new FaultReporter(name);
  const frame = ({ text, bytes }: EncodedEvent): string =>
    settings.framing === "newline" ? `${text}\n` : `${bytes} ${text}`;
  let session: Session | undefined;
  let isFirst = true;

  async function sendAfresh(text: string, count: number, trying: Attempt): Promise<void> {
    const connection = new Connection(settings);
    const fresh: Session = (session = { connection, taken: 0, isYoung: false });
    await connection.opened(trying.signal());
    await connection.write(text, () => trying.signal());
    const waits = !isFirst || trying.source.spooled;
    isFirst = false;
    fresh.isYoung = !waits;
    if (waits) await passProbation(connection, trying.signal());
    else afterRealDelay(PROBATION, () => (fresh.isYoung = false));
    fresh.taken = count;
    void connection.ended.then((error) => error && reportBreak(fresh, error));
  }

  /** Any record that the system has taken may still have been in a buffer, ours or the receiver's. */
  function reportBreak(broken: Session, cause: unknown): void {
    const { taken, isYoung } = broken;
    if (taken === 0) return;
    broken.taken = 0;
    const message = `the connection broke (${messageOf(cause)}), so its last records may not have arrived: up to ${taken} may be lost`;
    faults.succeeded();
    faults.failed(Object.assign(new Error(message, { cause }), { code: errorCode(cause) }), isYoung ? taken : 0);
  }

  return {
    // Small, because a batch that is cut off is sent again whole.
    batch: { size: 64, time: 0, bytes: 16_384 },
    send(events, trying) {
      const text = events.map(frame).join("");
      const open = session?.connection.isOpen ? session : undefined;
      const work = open ? open.connection.write(text, () => trying.signal()) : sendAfresh(text, events.length, trying);
      const noteTaken = (): void => {
        if (open) open.taken += events.length;
      };
      if (!work) return noteTaken();
      return work.then(noteTaken, (error: unknown) => {
        if (open) reportBreak(open, error);
        session?.connection.destroy();
        throw error;
      });
    },
    close: () => session?.connection.close(),
  };
}

function passProbation({ ended }: Connection, signal: AbortSignal): Promise<void> {
  return attempt(signal, (done) => {
    afterRealDelay(PROBATION, done);
    void ended.then(done);
  });
}
