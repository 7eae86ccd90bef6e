import type { Reply } from "../http/post.js";
import { kindOfStatus } from "../http/refusal.js";
import { type FailureKind, SendError } from "../shipping/errors.js";
import type { EncodedEvent, Failure, Receipt } from "../shipping/transport.js";

/** What the bulk API says of one document. */
export interface Item {
  readonly status?: number;
  readonly error?: { readonly type?: string; readonly reason?: string };
  readonly failure_store?: string;
}

/** A document that was not simply stored. */
export interface Mishap {
  readonly event: EncodedEvent;
  readonly item: Item;
}

/** The id is stored already, which is how a repeat is told. */
const CONFLICT = 409;

/** These come with a 400, but are about the cluster: its limit of shards, a closed index, an alias or a pipeline. */
const RECEIVER_STATE =
  /\bvalidation_exception|index_closed_exception|no write index|pipeline with id \[[^\]]*\] does not exist/;

const MAPPING_ERROR = /mapp(?:er|ing)|parsing|\bfields?\b/i;

export const isAboutReceiver = (status: number | undefined, words: string): boolean =>
  status === 400 && RECEIVER_STATE.test(words);

const wordsOf = ({ error }: Item): string => [error?.type, error?.reason].filter(Boolean).join(": ");

/** Whether a document was refused for the names or types of its fields. */
export function isMappingError(item: Item): boolean {
  return item.status === 400 && MAPPING_ERROR.test(wordsOf(item)) && !isAboutReceiver(item.status, wordsOf(item));
}

const isStored = ({ status }: Item): boolean => status! < 300 || status === CONFLICT;

/** The bulk API answers 200 whatever became of the documents, and gives each a status of its own, in order. */
export function mishapsOf({ bytes, whole, quote }: Reply, events: readonly EncodedEvent[]): Mishap[] {
  const text = new TextDecoder().decode(bytes);
  try {
    const { errors, items } = JSON.parse(text);
    if (errors === false && !text.includes("failure_store")) return [];
    if (items.length === events.length)
      return events
        .map((event, index): Mishap => ({ event, item: items[index].create ?? Object.values(items[index])[0] ?? {} }))
        .filter(({ item }) => !isStored(item) || item.failure_store === "used");
  } catch {
    // Told below.
  }
  // The answer for fewer documents is shorter.
  if (!whole && events.length > 1) throw new SendError("refused", "the answer was cut off");
  throw new SendError("misconfigured", `the answer is not that of the bulk API: ${quote(text)}`, {
    retries: 5,
    reason: "answer",
  });
}

/** One failure for each kind of error, since the same one may hit every document. */
export function receiptOf(mishaps: readonly Mishap[], quote: Reply["quote"]): Receipt {
  const failures = new Map<string, Failure & { readonly events: EncodedEvent[] }>();
  for (const { event, item } of mishaps.filter(({ item }) => !isStored(item))) {
    const reason = `${item.status} ${item.error?.type} ${kindOf(item)}`;
    if (!failures.has(reason)) failures.set(reason, { error: errorOf(item, reason, quote), events: [] });
    failures.get(reason)!.events.push(event);
  }
  const warning = "a document did not fit the index, and is in its failure store, where searches do not look";
  const losses = mishaps.some(({ item }) => isStored(item)) ? [{ error: new Error(warning), count: 0 }] : [];
  return { failures: [...failures.values()], losses };
}

function kindOf(item: Item): FailureKind {
  if (isAboutReceiver(item.status, wordsOf(item))) return "unavailable";
  return kindOfStatus(item.status ?? 500);
}

function errorOf(item: Item, reason: string, quote: Reply["quote"]): SendError {
  const kind = kindOf(item);
  const fate = kind === "badRequest" || kind === "refused" ? "was refused with" : "was not stored, with";
  const message = `a document ${fate} ${item.status ?? "no status"}${item.error ? `: ${quote(wordsOf(item))}` : ""}`;
  return new SendError(kind, message, { reason, isIndivisible: true });
}
