import { identity, type MonoTypeOperatorFunction } from "rxjs";
import { Capture } from "../../src/capture/capture.js";
import { DEFAULT_CAPTURE } from "../../src/capture/capture-settings.js";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { readOptions } from "../../src/options/read-options.js";
import { accepting, anObject, oneOf } from "../../src/options/rule.js";
import { VERSION } from "../../src/runtime/version.js";
import { destinationOf, type Endpoint, inBrowser, labelOf, readUrl, requestSize } from "../http/endpoint.js";
import { isForAPage } from "../http/page-urls.js";
import { post } from "../http/post.js";
import { REQUEST_RULES, type RequestOptions } from "../http/request-options.js";
import { shippingOutlet } from "../shipping/shipping-outlet.js";
import type { Transport } from "../shipping/transport.js";
import { sink } from "../sink.js";
import { exportRequest, ID_SIZE, Twins } from "./export-request.js";
import { keyValues } from "./key-values.js";
import { OtlpEnvironment, PROTOCOLS } from "./otlp-environment.js";
import { otlpRecord } from "./otlp-record.js";
import { explain, judge, receiptOf, WIRES } from "./otlp-wire.js";

/** An option wins over its `OTEL_*` variable. */
export interface OtlpOptions extends RequestOptions {
  /** Where to post. One with no path gets `/v1/logs`. `http://localhost:4318` by default. */
  readonly url?: string | URL;
  /** The attributes of the resource, such as `{ "service.name": "shop" }`. */
  readonly resource?: object;
  /** `"http/json"` by default. */
  readonly protocol?: (typeof PROTOCOLS)[number];
}

const OWNER = "toOtlp";

export const OTLP_RULES = {
  ...REQUEST_RULES,
  url: accepting("a URL", () => true, "text"),
  resource: anObject(),
  protocol: oneOf(PROTOCOLS),
};

/**
 * Sends events to an OpenTelemetry receiver, over OTLP/HTTP. It follows the standard `OTEL_*` variables.
 *
 * @example log$.pipe(toOtlp({ resource: { "service.name": "shop" } }))
 */
export function toOtlp<T extends Acceptable = LogEvent>(options: OtlpOptions = {}): MonoTypeOperatorFunction<T> {
  const given = readOptions(OWNER, options, OTLP_RULES);
  const environment = new OtlpEnvironment();
  if (environment.isDisabled() || isForAPage(given.url)) return identity;

  const url = given.url === undefined ? environment.url() : readUrl(OWNER, "url", given.url);
  if (given.url !== undefined && url.pathname === "/") url.pathname = "/v1/logs";
  const wire = WIRES[given.protocol ?? environment.protocol()];
  const endpoint: Endpoint = {
    url,
    type: wire.type,
    headers: [environment.headers(), given.headers, { "content-type": wire.type }],
    gzip: given.gzip ?? environment.gzip(),
    fetch: given.fetch,
    judge,
    needsReply: true,
    explain,
  };
  const resource = resourceOf(environment.resource(), given.resource ?? {});
  const twins = new Twins();
  const transport: Transport = {
    batch: { ...environment.batch(), bytes: requestSize() },
    overhead: given.spool ? ID_SIZE : 1,
    format: otlpRecord(environment.attributeLimits()),
    destination: destinationOf(OWNER, url),
    note: resource,
    async send(events, attempt) {
      const { source } = attempt;
      const loading = wire.load();
      if (loading) await loading;
      const body = wire.encode(exportRequest(source.note ?? resource, events, source, twins));
      return receiptOf(await post(endpoint, body, events.length, attempt), events.length);
    },
  };
  const { timeout = environment.timeout(), capacity = environment.capacity() } = given;
  if (!given.fetch) environment.warnOfCertificates();

  const name = labelOf(OWNER, url);
  return sink(name, (frame) => {
    for (const warning of environment.warnings) reportFailure(name, warning);
    // A page that is closing would not live to load it. A failure shows at the first batch.
    wire.load()?.catch(() => {});
    return shippingOutlet(frame, transport, { ...given, timeout, capacity });
  });
}

/** The JSON of the resource. */
function resourceOf(fromEnvironment: object, given: object): string {
  const attributes = new Capture(DEFAULT_CAPTURE).fields(
    { "service.name": "unknown_service", ...fromEnvironment },
    given,
  );
  const sdk = {
    "telemetry.sdk.name": "rxlog",
    "telemetry.sdk.language": inBrowser() ? "webjs" : "nodejs",
    "telemetry.sdk.version": VERSION,
  };
  return JSON.stringify({ attributes: keyValues({ ...attributes, ...sdk, ...attributes }) });
}
