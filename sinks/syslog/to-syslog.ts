import type { MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { detached } from "../../src/runtime/detached.js";
import { shippingOutlet } from "../shipping/shipping-outlet.js";
import { sink } from "../sink.js";
import { type Channel, FRAMING_SIZE } from "./channel.js";
import { localChannel } from "./local-channel.js";
import { relpChannel } from "./relp-channel.js";
import { streamChannel } from "./stream-channel.js";
import { readSyslogOptions, type SyslogOptions } from "./syslog-options.js";
import { syslogRecord } from "./syslog-record.js";
import { udpChannel } from "./udp-channel.js";

const CHANNELS = { udp: udpChannel, tcp: streamChannel, tls: streamChannel, relp: relpChannel };

/**
 * Sends each event as a syslog record: over UDP, TCP, TLS or RELP, or to the local system log.
 *
 * @example log$.pipe(toSyslog({ host: "logs.example.com", protocol: "tls", facility: "local3", appName: "shop" }))
 */
export function toSyslog<T extends Acceptable = LogEvent>(options: SyslogOptions = {}): MonoTypeOperatorFunction<T> {
  const settings = readSyslogOptions(options);
  const { path, protocol, host, port } = settings;
  const name = `toSyslog(${path ?? `${protocol}://${host}:${port}`})`;
  const format = syslogRecord(settings);
  // A record for the local socket has no header, and one with a line feed would break that framing.
  const kind = path !== undefined ? "local" : settings.framing === "newline" ? "syslogline" : "syslog";
  const open = (): Channel => (path !== undefined ? localChannel(settings) : CHANNELS[protocol](name, settings));
  return sink(
    name,
    (frame) =>
      shippingOutlet(frame, { ...detached(open), format, kind, overhead: FRAMING_SIZE, destination: name }, settings),
    settings.format,
  );
}
