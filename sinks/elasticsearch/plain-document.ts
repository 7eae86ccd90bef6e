import { ifAllowed } from "../../src/runtime/if-allowed.js";

/** The keys of the envelope in our shapes, which stay as they are unless they are the cause. */
const MESSAGE_KEYS = ["message", "msg", "@m"];
const ENVELOPE_KEYS = [
  ...MESSAGE_KEYS,
  ...["@timestamp", "time", "@t", "log.level", "level", "severity", "@l", "log.logger", "logger"],
  ...["ecs.version", "trace.id", "span.id"],
];

const FIELDS_KEY = "fields_json";

/** The index takes no field that it does not have yet. */
const NO_NEW_FIELDS = /total fields|strict|fields_json/i;

/**
 * A document that any mapping takes, for one that was refused for `reason`: the same envelope, and all else as one text.
 * That text has a key of its own, or follows the message if the index takes no new key.
 */
export function plainDocument(document: string, reason: string): string {
  const parsed: unknown = ifAllowed(() => JSON.parse(document));
  if (typeof parsed !== "object" || parsed === null) return JSON.stringify({ message: document });

  const isEnvelope = ([key, value]: [string, unknown]): boolean =>
    ENVELOPE_KEYS.includes(key) &&
    typeof value !== "object" &&
    !reason.includes(`[${key}]`) &&
    !reason.includes(`[${key.split(".")[0]}]`);
  const entries = Object.entries(parsed);
  const envelope = Object.fromEntries(entries.filter(isEnvelope));
  const rest = JSON.stringify(Object.fromEntries(entries.filter((entry) => !isEnvelope(entry))));
  if (!NO_NEW_FIELDS.test(reason)) return JSON.stringify({ ...envelope, [FIELDS_KEY]: rest });
  const messageKey = MESSAGE_KEYS.find((key) => key in envelope) ?? "message";
  return JSON.stringify({ ...envelope, [messageKey]: `${envelope[messageKey] ?? ""} ${rest}` });
}
