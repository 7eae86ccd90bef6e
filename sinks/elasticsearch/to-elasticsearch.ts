import { identity, type MonoTypeOperatorFunction } from "rxjs";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { aFormat, type Format } from "../../src/formats/format.js";
import { json } from "../../src/formats/json.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { aBoolean, aFunction, either } from "../../src/options/rule.js";
import { destinationOf, type Endpoint, labelOf, readUrl, requestSize } from "../http/endpoint.js";
import { isForAPage } from "../http/page-urls.js";
import { post, type Reply } from "../http/post.js";
import { REQUEST_RULES, type RequestOptions } from "../http/request-options.js";
import { addressed, wellFormedJson } from "../shipping/encoding.js";
import { asSendError } from "../shipping/errors.js";
import { shippingOutlet } from "../shipping/shipping-outlet.js";
import {
  type Attempt,
  type EncodedEvent,
  type Failure,
  idOf,
  type Receipt,
  type Transport,
} from "../shipping/transport.js";
import { sink } from "../sink.js";
import { isAboutReceiver, isMappingError, type Mishap, mishapsOf, receiptOf } from "./bulk-receipt.js";
import { anIndex, tidyIndex } from "./index-name.js";
import { mayBePlainer, PLAIN_FORMS, plainDocument } from "./plain-document.js";

export interface ElasticsearchOptions extends RequestOptions {
  /** An index, alias or data stream, or a function that names one for an event. */
  readonly index: string | ((event: LogEvent) => string);
  /** Gives a document's JSON. `json({ shape: "ecs" })` by default. */
  readonly format?: Format;
  /** Whether each document has its event's id as `_id`, so that a repeat is stored once. True by default. */
  readonly ids?: boolean;
}

const reasonOf = ({ item }: Mishap): string => JSON.stringify(item.error);

const OWNER = "toElasticsearch";

/** An action line without its index, and the two line ends. */
const ACTION_SIZE = 84;

export const ELASTICSEARCH_RULES = {
  ...REQUEST_RULES,
  format: aFormat,
  ids: aBoolean,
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
  const { format = json({ shape: "ecs" }), ids = true, headers, gzip = false, fetch } = given;
  const index = readValue(OWNER, "index", given.index, ELASTICSEARCH_RULES.index);
  const endpoint: Endpoint = {
    url: target,
    type: "application/x-ndjson",
    headers: [headers],
    gzip,
    fetch,
    judge: (status, words) => (isAboutReceiver(status, words) ? { kind: "unavailable" } : undefined),
    needsReply: true,
  };
  const texts = addressed("index", index, tidyIndex, format);

  // In JSON a line feed can only be white space. An empty line would shift the actions and documents.
  const documentOf = ({ text }: EncodedEvent): string =>
    wellFormedJson(texts.recordOf(text).replaceAll("\n", " ")).trim() || "{}";

  async function postDocuments(
    events: readonly EncodedEvent[],
    documents: readonly string[],
    attempt: Attempt,
  ): Promise<[Mishap[], Reply["quote"]]> {
    const lines = events.map((event, at) => {
      const id = ids ? `,"_id":"${idOf(attempt.source, event)}"` : "";
      return `{"create":{"_index":${JSON.stringify(texts.addressOf(event.text, attempt.source))}${id}}}\n${documents[at]}\n`;
    });
    const reply = await post(endpoint, lines.join(""), events.length, attempt);
    return [mishapsOf(reply, events), reply.quote];
  }

  /** Documents that do not fit the mapping are sent again in a plain form. */
  async function send(events: readonly EncodedEvent[], attempt: Attempt): Promise<Receipt> {
    const [first, quote] = await postDocuments(events, events.map(documentOf), attempt);
    const mishaps = first.filter(({ item }) => !isMappingError(item));
    let misfits = first.filter(({ item }) => isMappingError(item));
    const firstReason = misfits[0]?.item.error?.reason ?? "";
    const unsent: Failure[] = [];
    let isAnyStored = false;

    for (const form of PLAIN_FORMS) {
      if (misfits.length === 0) break;
      const again = misfits.map(({ event }) => event);
      // The first refusal may name a key of the envelope for a field such as `message.id`, so it is not heeded.
      const documents = misfits.map((misfit) =>
        plainDocument(documentOf(misfit.event), form, form === PLAIN_FORMS[0] ? "" : reasonOf(misfit)),
      );
      try {
        const [refused] = await postDocuments(again, documents, attempt);
        const goesOn = (each: Mishap): boolean => isMappingError(each.item) && mayBePlainer(reasonOf(each));
        isAnyStored ||= refused.length < again.length;
        mishaps.push(...refused.filter((each) => !goesOn(each)));
        misfits = refused.filter(goesOn);
      } catch (error) {
        // The other documents have been stored, so only these have failed.
        unsent.push({ error: asSendError(error), events: again });
        misfits = [];
      }
    }

    const { failures = [], losses = [] } = receiptOf([...mishaps, ...misfits], quote);
    const warning = `a document did not fit the mapping, and was stored with its fields as one text: ${quote(firstReason)}`;
    const warnings = isAnyStored ? [{ error: new Error(warning), count: 0 }] : [];
    return { failures: [...failures, ...unsent], losses: [...losses, ...warnings] };
  }

  const transport: Transport = {
    batch: { size: 500, time: 1000, bytes: requestSize() },
    overhead: ACTION_SIZE + (texts.note?.length ?? 0),
    format: texts.format,
    note: texts.note,
    kind: "bulk",
    destination: `${destinationOf(OWNER, target)} ${typeof index === "string" ? index : ""}`,
    recordOf: texts.recordOf,
    send,
  };
  return sink(labelOf(OWNER, target), (frame) => shippingOutlet(frame, transport, given), given.format);
}
