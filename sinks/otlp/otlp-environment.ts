import { readValue } from "../../src/options/read-options.js";
import { anInteger, listOf, oneOf, type Rule } from "../../src/options/rule.js";
import { nodeProcess } from "../../src/runtime/builtin.js";
import { ifAllowed } from "../../src/runtime/if-allowed.js";
import { messageOf } from "../../src/runtime/message-of.js";
import { type HeaderValues, readUrl } from "../http/endpoint.js";
import { setHeaders } from "../http/headers.js";
import type { AttributeLimits } from "./key-values.js";

export const PROTOCOLS = ["http/json", "http/protobuf"] as const;

const OWNER = "toOtlp";
const EXPORTERS = ["otlp", "console", "none", "logging", "otlp/stdout"];

/** An empty variable counts as unset. */
const variable = (name: string): string | undefined => nodeProcess?.env[name]?.trim() || undefined;

/** The names of an exporter's variable. The one for logs comes first. */
const exporter = (suffix: string): string[] => [`OTEL_EXPORTER_OTLP_LOGS_${suffix}`, `OTEL_EXPORTER_OTLP_${suffix}`];

/**
 * The standard `OTEL_*` variables. As the specification says, one that cannot be used is warned of and ignored.
 * Each is read only when asked for, so there is no warning of one that an option has replaced.
 */
export class OtlpEnvironment {
  readonly warnings: Error[] = [];

  isDisabled(): boolean {
    if (this.read(["OTEL_SDK_DISABLED"], oneOf(["true", "false"])) === "true") return true;
    const exporters = this.first(["OTEL_LOGS_EXPORTER"], (name, text) => {
      const names = text.toLowerCase().split(/\s*,\s*/);
      return names.includes("otlp") ? names : readValue(OWNER, name, names, listOf(oneOf(EXPORTERS)));
    });
    return exporters !== undefined && !exporters.includes("otlp");
  }

  url(): URL {
    const given = this.first(exporter("ENDPOINT"), (name, text) => {
      const url = readUrl(OWNER, name, text);
      if (!name.includes("LOGS")) url.pathname = url.pathname.replace(/\/?$/, "/v1/logs");
      return url;
    });
    return given ?? new URL("http://localhost:4318/v1/logs");
  }

  protocol(): (typeof PROTOCOLS)[number] {
    return this.read(exporter("PROTOCOL"), oneOf(PROTOCOLS)) ?? "http/json";
  }

  headers(): HeaderValues {
    const [own, general] = exporter("HEADERS").map((name) =>
      this.first([name], (_, text) => {
        const values = pairsOf(name, text);
        setHeaders(new Headers(), values);
        return values;
      }),
    );
    return { ...general, ...own };
  }

  resource(): HeaderValues {
    const name = variable("OTEL_SERVICE_NAME");
    return { ...this.first(["OTEL_RESOURCE_ATTRIBUTES"], pairsOf), ...(name && { "service.name": name }) };
  }

  gzip(): boolean {
    return this.read(exporter("COMPRESSION"), oneOf(["gzip", "none"])) === "gzip";
  }

  timeout(): number {
    return (this.read([...exporter("TIMEOUT"), "OTEL_BLRP_EXPORT_TIMEOUT"], anInteger(0)) ?? 10_000) || Infinity;
  }

  capacity(): number | undefined {
    return this.read(["OTEL_BLRP_MAX_QUEUE_SIZE"], anInteger(1));
  }

  batch(): { size: number; time: number } {
    return {
      size: this.read(["OTEL_BLRP_MAX_EXPORT_BATCH_SIZE"], anInteger(1)) ?? 512,
      time: this.read(["OTEL_BLRP_SCHEDULE_DELAY"], anInteger(0)) ?? 1000,
    };
  }

  /** Without these variables there is no limit, so that no field is lost unasked. */
  attributeLimits(): AttributeLimits {
    const limit = (name: string): number =>
      this.read([`OTEL_LOGRECORD_ATTRIBUTE_${name}`, `OTEL_ATTRIBUTE_${name}`], anInteger(0)) ?? Infinity;
    return { count: limit("COUNT_LIMIT"), length: limit("VALUE_LENGTH_LIMIT") };
  }

  /** For a sink that uses the global `fetch`, which takes no certificates. */
  warnOfCertificates(): void {
    for (const name of ["CERTIFICATE", "CLIENT_KEY", "CLIENT_CERTIFICATE"].flatMap(exporter).filter(variable))
      this.warnings.push(new Error(`${name} is ignored. Use NODE_EXTRA_CA_CERTS, or the option fetch`));
  }

  private read<T>(names: readonly string[], rule: Rule<T>): T | undefined {
    return this.first(names, (name, text) =>
      readValue(OWNER, name, /^\d+$/.test(text) ? Number(text) : text.toLowerCase(), rule),
    );
  }

  /** The value of the first of some variables that is set, and that `parse` takes. */
  private first<T>(names: readonly string[], parse: (name: string, text: string) => T): T | undefined {
    for (const name of names.filter(variable)) {
      try {
        return parse(name, variable(name)!);
      } catch (error) {
        const reason = messageOf(error).replace(`${OWNER}: `, "");
        this.warnings.push(new Error(`${reason.includes(name) ? reason : `in ${name}, ${reason}`}. It is ignored`));
      }
    }
    return undefined;
  }
}

/** Reads `key=value,key=value`, percent-encoded. Its error shows no value, since headers hold credentials. */
function pairsOf(name: string, text: string): Record<string, string> {
  const entries = text.split(",").filter((entry) => entry.trim() !== "");
  return Object.fromEntries(
    entries.map((entry, index) => {
      const at = entry.indexOf("=");
      if (entry.slice(0, Math.max(at, 0)).trim() === "")
        throw new TypeError(`${name} must be key=value pairs apart by commas, but number ${index + 1} is not`);
      return [decode(entry.slice(0, at)), decode(entry.slice(at + 1))];
    }),
  );
}

const decode = (text: string): string => ifAllowed(() => decodeURIComponent(text.trim())) ?? text.trim();
