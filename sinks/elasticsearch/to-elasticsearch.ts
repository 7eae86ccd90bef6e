import { identity, type MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { aFunction, either } from "../../src/options/rule.js";
import { BUSY_STATUSES, destinationOf, type Endpoint, labelOf, readUrl, requestSize } from "../http/endpoint.js";
import { isForAPage } from "../http/page-urls.js";
import { post } from "../http/post.js";
import { REQUEST_RULES, type RequestOptions } from "../http/request-options.js";
import { addressed } from "../shipping/addressed.js";
import { shippingOutlet } from "../shipping/shipping-outlet.js";
import { idOf, type Transport } from "../shipping/transport.js";
import { wellFormedJson } from "../shipping/well-formed.js";
import { sink } from "../sink.js";
import { bulkReceipt } from "./bulk-receipt.js";
import { anIndex, tidyIndex } from "./index-name.js";

export interface ElasticsearchOptions extends RequestOptions {
  /** An index, alias or data stream, or a function that names one for an event. */
  readonly index: string | ((event: LogEvent) => string);
  /** Gives a document's JSON. `json({ shape: "ecs" })` by default. */
  readonly format?: Format;
}

const OWNER = "toElasticsearch";

/** An action line without its index, and the two line ends. */
const ACTION_SIZE = 84;

export const ELASTICSEARCH_RULES = {
  ...REQUEST_RULES,
  format: aFormat,
  index: either(anIndex, aFunction<(event: LogEvent) => string>()),
};

/**
 * Stores events in Elasticsearch or OpenSearch, through the bulk API. Each has an id, so a repeat is stored once.
 *
 * @example log$.pipe(toElasticsearch("http://localhost:9200", { index: "logs-shop-default" }))
 */
export function toElasticsearch<T extends Acceptable = LogEvent>(
  url: string | URL,
  options: ElasticsearchOptions,
): MonoTypeOperatorFunction<T> {
  if (isForAPage(url)) return identity;
  const target = readUrl(OWNER, "url", url);
  target.pathname = target.pathname.replace(/(\/_bulk)?\/?$/, "/_bulk");
  const given = readOptions(OWNER, options ?? {}, ELASTICSEARCH_RULES);
  const { format = json({ shape: "ecs" }), headers, gzip = false, fetch } = given;
  const index = readValue(OWNER, "index", given.index, ELASTICSEARCH_RULES.index);
  const endpoint: Endpoint = {
    url: target,
    type: "application/x-ndjson",
    headers: [headers],
    gzip,
    fetch,
    busy: BUSY_STATUSES,
    faultRetries: 5,
    needsReply: true,
  };
  const texts = addressed("index", index, tidyIndex, format);

  const transport: Transport = {
    batch: { size: 500, time: 1000, bytes: requestSize() },
    overhead: ACTION_SIZE + (texts.note?.length ?? 0),
    format: texts.format,
    note: texts.note,
    kind: "bulk",
    destination: `${destinationOf(OWNER, target)} ${typeof index === "string" ? index : ""}`,
    async send(parcels, attempt) {
      const lines = parcels.map((parcel) => {
        const [name, document] = texts.open(parcel, attempt.source);
        const action = `{"create":{"_index":${JSON.stringify(name)},"_id":"${idOf(attempt.source, parcel)}"}}`;
        // In JSON a line feed can only be white space. An empty line would shift the actions and documents.
        return `${action}\n${wellFormedJson(document.replaceAll("\n", " ")).trim() || "{}"}\n`;
      });
      return bulkReceipt(await post(endpoint, lines.join(""), parcels.length, attempt), parcels);
    },
  };
  return sink(labelOf(OWNER, target), (frame) => shippingOutlet(frame, transport, given), given.format);
}
