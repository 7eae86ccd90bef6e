import { readValue } from "../../src/options/read-options.js";
import { anInteger, oneOf, type Rule } from "../../src/options/rule.js";
import { nodeProcess } from "../../src/runtime/builtin.js";
import { type HeaderValues, readUrl, setHeaders } from "../http/post.js";

/** What the standard `OTEL_*` variables say. */
export interface OtlpEnvironment {
  readonly disabled: boolean;
  url(): URL;
  readonly headers: HeaderValues;
  readonly resource: HeaderValues;
  readonly gzip: boolean;
  readonly timeout: number | undefined;
  readonly capacity: number | undefined;
  readonly batch: { size: number; time: number };
  /** Variables that are set but that `fetch` cannot honour. */
  readonly ignored: readonly string[];
}

const OWNER = "toOtlp";

/** An empty variable counts as unset. */
const variable = (name: string): string | undefined => nodeProcess?.env[name]?.trim() || undefined;

/** The name of an exporter's variable: the one for logs if that is set. */
const exporter = (suffix: string): string =>
  `OTEL_EXPORTER_OTLP_${variable(`OTEL_EXPORTER_OTLP_LOGS_${suffix}`) ? "LOGS_" : ""}${suffix}`;

function read<T>(name: string, rule: Rule<T>): T | undefined {
  const text = variable(name)?.toLowerCase();
  return text === undefined ? undefined : readValue(OWNER, name, /^\d+$/.test(text) ? Number(text) : text, rule);
}

/** Reads `key=value,key=value`, percent-encoded. Its error shows no value, since headers hold credentials. */
function pairs(name: string): Record<string, string> {
  const entries = (variable(name) ?? "").split(",").filter((entry) => entry.trim() !== "");
  return Object.fromEntries(
    entries.map((entry, index) => {
      const at = entry.indexOf("=");
      if (at < 1)
        throw new TypeError(
          `${OWNER}: ${name} must be key=value pairs apart by commas, but number ${index + 1} is not`,
        );
      return [decode(entry.slice(0, at)), decode(entry.slice(at + 1))];
    }),
  );
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text.trim());
  } catch {
    return text.trim();
  }
}

function url(): URL {
  const name = exporter("ENDPOINT");
  // An OTLP/HTTP receiver takes JSON wherever it takes protobuf.
  read(exporter("PROTOCOL"), oneOf(["http/json", "http/protobuf"]));
  const endpoint = readUrl(OWNER, name, variable(name) ?? "http://localhost:4318");
  if (!name.includes("LOGS")) endpoint.pathname = endpoint.pathname.replace(/\/?$/, "/v1/logs");
  return endpoint;
}

export function readOtlpEnvironment(): OtlpEnvironment {
  const headers = { ...pairs("OTEL_EXPORTER_OTLP_HEADERS"), ...pairs("OTEL_EXPORTER_OTLP_LOGS_HEADERS") };
  setHeaders(new Headers(), headers);
  const serviceName = variable("OTEL_SERVICE_NAME");
  const exporters = (variable("OTEL_LOGS_EXPORTER") ?? "otlp").toLowerCase().split(/\s*,\s*/);
  return {
    disabled: variable("OTEL_SDK_DISABLED")?.toLowerCase() === "true" || !exporters.includes("otlp"),
    url,
    headers,
    resource: { ...pairs("OTEL_RESOURCE_ATTRIBUTES"), ...(serviceName && { "service.name": serviceName }) },
    gzip: read(exporter("COMPRESSION"), oneOf(["gzip", "none"])) === "gzip",
    timeout:
      (read(exporter("TIMEOUT"), anInteger(0)) ?? read("OTEL_BLRP_EXPORT_TIMEOUT", anInteger(0)) ?? 10_000) || Infinity,
    capacity: read("OTEL_BLRP_MAX_QUEUE_SIZE", anInteger(1)),
    batch: {
      size: read("OTEL_BLRP_MAX_EXPORT_BATCH_SIZE", anInteger(1)) ?? 512,
      time: read("OTEL_BLRP_SCHEDULE_DELAY", anInteger(0)) ?? 1000,
    },
    ignored: ["CERTIFICATE", "CLIENT_KEY", "CLIENT_CERTIFICATE"].map(exporter).filter(variable),
  };
}
