import { cutString } from "../../src/capture/cut-string.js";
import { type DraftFields, setField } from "../../src/events/fields.js";
import type { Fields, LogEvent } from "../../src/events/log-event.js";
import { allFields } from "../../src/formats/all-fields.js";
import { defineFormat, type Format, textOf } from "../../src/formats/format.js";
import { writeJson } from "../../src/formats/write-json.js";
import { writePairs } from "../../src/formats/write-pairs.js";
import { writeText } from "../../src/formats/write-string.js";
import { parseTime, timeFormatter } from "../../src/time/strftime.js";
import { UTC } from "../../src/time/zone.js";
import { FACILITIES } from "./priorities.js";
import type { SyslogSettings } from "./syslog-options.js";

/** Room for a byte order mark and the marker of a cut. */
const RESERVE = 40;

/** A header field as RFC 5424 wants it: printable ASCII, and `-` for none. */
function headerField(text: string, longest: number): string {
  return (
    text
      .slice(0, longest * 2)
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .replace(/[^!-~]/gu, "_")
      .slice(0, longest) || "-"
  );
}

export function tagOf(appName: string): string {
  return headerField(appName.normalize("NFKD").replace(/[^\w.-]/g, ""), 32);
}

/** Makes whole records, header and all, of at most `maxSize` bytes. For the local socket, the header is only the priority. */
export function syslogRecord(settings: SyslogSettings): Format {
  const { rfc, path, format, structuredDataId, maxSize, bom } = settings;
  const modern = rfc === 5424 && path === undefined;
  const oneLine = path !== undefined || (settings.framing === "newline" && settings.protocol !== "udp");
  const headerOf = headers(settings);

  return defineFormat((out, event) => {
    const severity = settings.severities[event.level];
    if (severity === undefined) throw new TypeError("not a level");
    let header = `<${FACILITIES[settings.facility] * 8 + severity}>${headerOf(event)}`;
    let fields = allFields(event);
    if (modern) {
      const [element, rest] = structuredDataId
        ? structuredData(structuredDataId, fields, ((maxSize - header.length) * 3) / 4 - RESERVE)
        : ["-", fields];
      header += `${element} `;
      fields = rest;
    }
    let message = format
      ? format(event)
      : textOf((text) => {
          writeText(text, modern || event.logger === "" ? event.message : `${event.logger}: ${event.message}`);
          writePairs(text, fields);
        });
    if (oneLine) message = message.replace(/\r?\n/g, "\\n").replaceAll("\0", "\\u0000");

    const room = maxSize - Buffer.byteLength(header);
    if (Buffer.byteLength(message) > room - 3) [message] = cutString(message, Math.max(0, room - RESERVE));
    const record = header + (modern && bom && /[^\0-\x7f]/.test(message) ? "\ufeff" : "") + message;
    if (room < RESERVE && Buffer.byteLength(record) > maxSize)
      throw new RangeError(`a maxSize of ${maxSize} leaves no room after the header`);
    out.utf8(record);
  });
}

function headers({ rfc, path, hostname, appName, processId, timeZone }: SyslogSettings): (event: LogEvent) => string {
  const process = headerField(String(processId), 128);
  if (path !== undefined) return () => "";
  if (rfc === 3164) {
    const timeOf = timeFormatter(parseTime("%b %e %T"), timeZone);
    const host = headerField(/^[\d.]+$/.test(hostname) ? hostname : hostname.split(".")[0]!, 255);
    const origin = `${host} ${tagOf(appName)}[${process}]: `;
    return ({ time }) => `${timeOf(time)} ${origin}`;
  }
  const [coarse, fine] = ["%FT%T.%LZ", "%FT%T.%fZ"].map((pattern) => timeFormatter(parseTime(pattern), UTC));
  const origin = `${headerField(hostname, 255)} ${headerField(appName, 48)} ${process}`;
  return ({ time, logger }) =>
    `1 ${(Number.isInteger(time) ? coarse : fine)!(time)} ${origin} ${headerField(logger, 32)} `;
}

/** One element of the fields that fit in `room` bytes, and the rest, which go into the message, where they can be cut. */
function structuredData(id: string, fields: Fields, room: number): [element: string, rest: Fields] {
  const rest: DraftFields = {};
  const names = new Set<string>();
  let parameters = "";
  for (const [key, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const name = headerField(key, 32).replace(/[=\]"]/g, "_");
    const text = textOf((out) => (typeof value === "object" ? writeJson(out, value) : writeText(out, String(value))));
    const parameter = ` ${name}="${text.replace(/["\\\]]/g, "\\$&")}"`;
    if (names.has(name) || Buffer.byteLength(parameter) > room - id.length) {
      setField(rest, key, value);
    } else {
      names.add(name);
      parameters += parameter;
      room -= Buffer.byteLength(parameter);
    }
  }
  return [parameters === "" ? "-" : `[${id}${parameters}]`, rest];
}
