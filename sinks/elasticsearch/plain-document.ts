import { ifAllowed } from "../../src/runtime/if-allowed.js";

/** The keys of the envelope in our shapes. */
const MESSAGE_KEYS = ["message", "msg", "@m"];
const ESSENTIAL_KEYS = [...MESSAGE_KEYS, "@timestamp", "time", "@t"];
const ENVELOPE_KEYS = [
  ...ESSENTIAL_KEYS,
  ...["log.level", "level", "severity", "@l", "log.logger", "logger"],
  ...["ecs.version", "trace.id", "span.id"],
];

const FIELDS_KEY = "fields_json";

/** A plain form of a document: the keys that stay, and whether the rest has a key of its own or follows the message. */
export interface PlainForm {
  readonly keys: readonly string[];
  readonly hasOwnKey: boolean;
}

/** Each is tried if the one before was refused. The later ones are for an index that takes no new key. */
export const PLAIN_FORMS: readonly PlainForm[] = [
  { keys: ENVELOPE_KEYS, hasOwnKey: true },
  { keys: ENVELOPE_KEYS, hasOwnKey: false },
  { keys: ESSENTIAL_KEYS, hasOwnKey: false },
];

const isNamedIn = (reason: string, key: string): boolean =>
  reason.includes(`[${key}]`) || reason.includes(`[${key.split(".")[0]}]`);

/** Whether a plain document was refused for something that a plainer one does not have. */
export function mayBePlainer(reason: string): boolean {
  return /total fields|strict/i.test(reason) || [FIELDS_KEY, ...ENVELOPE_KEYS].some((key) => isNamedIn(reason, key));
}

/** A document with all but some keys as one text. A key that `reason` names goes into that text too. */
export function plainDocument(document: string, { keys, hasOwnKey }: PlainForm, reason: string): string {
  const parsed: unknown = ifAllowed(() => JSON.parse(document));
  if (typeof parsed !== "object" || parsed === null) return JSON.stringify({ message: document });

  const isKept = ([key, value]: [string, unknown]): boolean =>
    keys.includes(key) && typeof value !== "object" && !isNamedIn(reason, key);
  const entries = Object.entries(parsed);
  const envelope = Object.fromEntries(entries.filter(isKept));
  const rest = JSON.stringify(Object.fromEntries(entries.filter((entry) => !isKept(entry))));
  if (hasOwnKey) return JSON.stringify({ ...envelope, [FIELDS_KEY]: rest });
  const messageKey = MESSAGE_KEYS.find((key) => key in envelope) ?? "message";
  return JSON.stringify({ ...envelope, [messageKey]: `${envelope[messageKey] ?? ""} ${rest}` });
}
