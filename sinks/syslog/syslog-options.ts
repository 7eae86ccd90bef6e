import { basename, extname } from "node:path";
import type { ConnectionOptions } from "node:tls";
import { byLevel, type Level } from "../../src/events/level.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { aSizeWithin, type Size } from "../../src/options/quantities.js";
import { optionsOf, type Read, readOptions, readValue, show } from "../../src/options/read-options.js";
import { aBoolean, accepting, aName, anInteger, anObject, either, keyOf, oneOf } from "../../src/options/rule.js";
import { hostName } from "../../src/runtime/host.js";
import { aZone, LOCAL, type Zone } from "../../src/time/zone.js";
import { SHIPPING_RULES, type ShippingOptions } from "../shipping/shipping-outlet.js";
import { FACILITIES, type Facility, SEVERITIES } from "./priorities.js";

export interface SyslogOptions extends ShippingOptions {
  /** A name or an IPv4 or IPv6 address. `"localhost"` by default. */
  readonly host?: string;
  /** 514 by default, 6514 for TLS, and 2514 for RELP. */
  readonly port?: number;
  /** `"udp"` by default. Only `"relp"` has acknowledgements, and so loses nothing unseen. */
  readonly protocol?: "udp" | "tcp" | "tls" | "relp";
  /** The socket of the local system log, such as `"/dev/log"`, in place of a host. It needs util-linux's `logger`. */
  readonly path?: string;
  /** For `tls.connect`, such as `{ ca }`. Certificates are verified unless this says otherwise. With RELP, it switches TLS on. */
  readonly tls?: ConnectionOptions;
  /** How TCP tells records apart: by a byte count (the default) or, for older receivers, a line feed. */
  readonly framing?: "count" | "newline";
  /** 5424 by default. */
  readonly rfc?: 5424 | 3164;
  /** `"user"` by default. */
  readonly facility?: Facility;
  /** Severities from 0 to 7, in place of 7, 7, 6, 4, 3 and 2 for trace to fatal. */
  readonly severities?: Readonly<Partial<Record<Level, number>>>;
  /** The main script's name by default. */
  readonly appName?: string;
  readonly hostname?: string;
  readonly processId?: string | number;
  /** Such as `"fields@32473"`. With it, fields travel as RFC 5424 structured data rather than in the message. */
  readonly structuredDataId?: string;
  /** The most bytes in a record. By default 2,048 over UDP, 8,000 otherwise, and 1,024 for RFC 3164. */
  readonly maxSize?: Size;
  /** Whether a message that is not ASCII starts with the byte order mark that RFC 5424 asks for. True by default. */
  readonly bom?: boolean;
  /** The zone of RFC 3164's timestamps. The host's by default. */
  readonly timeZone?: string;
  /** The message part of a record. By default the message, its fields and its error, on one line. */
  readonly format?: Format;
}

/** The options, with their defaults filled in. */
export type SyslogSettings = Required<
  Pick<
    SyslogOptions,
    "host" | "port" | "protocol" | "framing" | "rfc" | "facility" | "appName" | "hostname" | "processId" | "bom"
  >
> &
  Pick<SyslogOptions, "path" | "tls" | "structuredDataId" | "format"> &
  Read<typeof SHIPPING_RULES> & {
    readonly severities: Record<Level, number>;
    readonly maxSize: number;
    readonly timeZone: Zone;
  };

const OWNER = "toSyslog";
const PORTS = { udp: 514, tcp: 514, tls: 6514, relp: 2514 };
const LARGEST_DATAGRAM = 65_507;

export const SYSLOG_RULES = {
  ...SHIPPING_RULES,
  host: aName,
  port: anInteger(1, 65_535),
  protocol: oneOf(["udp", "tcp", "tls", "relp"]),
  path: aName,
  tls: anObject<ConnectionOptions>(),
  framing: oneOf(["count", "newline"]),
  rfc: oneOf([5424, 3164]),
  facility: keyOf(FACILITIES),
  severities: optionsOf(
    "severities",
    byLevel(() => anInteger(0, 7)),
  ),
  appName: aName,
  hostname: aName,
  processId: either(aName, anInteger(0)),
  structuredDataId: accepting<string>(
    'up to 32 printable ASCII characters such as "fields@32473", without =, ] or "',
    (value) => typeof value === "string" && /^[!#-<>-\\^-~]{1,32}$/.test(value),
    "text",
  ),
  maxSize: aSizeWithin(128, 2 ** 24),
  bom: aBoolean,
  timeZone: aZone,
  format: aFormat,
};

export function readSyslogOptions(options: SyslogOptions): SyslogSettings {
  const given = readOptions(OWNER, options, SYSLOG_RULES);
  const { protocol = "udp", rfc = 5424, path } = given;
  const refuse = (option: keyof typeof given, condition: string): void => {
    if (given[option] !== undefined)
      throw new TypeError(`${OWNER}: ${option} must be left out ${condition}, but is ${show(given[option])}`);
  };
  if (path !== undefined)
    for (const option of ["host", "port", "protocol", "rfc", "hostname", "structuredDataId"] as const)
      refuse(option, "with path");
  if (protocol !== "tls" && protocol !== "relp") refuse("tls", 'unless protocol is "tls" or "relp"');
  if (protocol === "relp") refuse("framing", "with RELP, which has its own");
  if (rfc === 3164) refuse("structuredDataId", "with RFC 3164");
  const overUdp = protocol === "udp" && path === undefined;
  const { maxSize = rfc === 3164 ? 1024 : overUdp ? 2048 : 8000 } = given;
  if (overUdp) readValue(OWNER, "maxSize", maxSize, aSizeWithin(128, LARGEST_DATAGRAM));

  const script = process.argv[1] ?? "node";
  return {
    port: PORTS[protocol],
    framing: "count",
    facility: "user",
    appName: basename(script, extname(script)),
    hostname: hostName(),
    processId: process.pid,
    bom: true,
    timeZone: LOCAL,
    ...given,
    host: (given.host ?? "localhost").replace(/^\[(.*)\]$/, "$1"),
    severities: { ...SEVERITIES, ...given.severities },
    protocol,
    rfc,
    maxSize,
  };
}
