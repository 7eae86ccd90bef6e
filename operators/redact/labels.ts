import type { Fields, Value } from "../../src/events/log-event.js";
import type { Surroundings } from "./detectors/detector.js";
import { namesSecret } from "./detectors/statements.js";

type Keys = Omit<Surroundings, "search">;

/** The keys whose values a sibling may name, as in `{ name: "DB_PASSWORD", value }`. */
const VALUE_KEY = /^(?:\w*value|val|received|input|actual|args|parameters|params|bindings|bind|replacements|values)$/i;
const LABEL_KEY = /^(?:\w*(?:name|key)|path|param|field|property|label|header|command)$/i;

/** Where TypeORM, Drizzle and pg keep a statement. Other things have those names too, so it has to read as SQL. */
const STATEMENT_KEY = /^(?:query|text|statement)$/;
const STATEMENT = /\b(?:select|insert|update|delete|merge|replace|upsert|call|exec|alter|create)\s/i;

/** Whether a text is SQL that has a secret column. */
export const isSecretStatement = (text: string, { isSecretKey }: Keys): boolean =>
  STATEMENT.test(text) && namesSecret(text, isSecretKey);

export const mayBeLabelled = (key: string): boolean => VALUE_KEY.test(key);

/** Whether a sibling says that an object's value is a secret: by its name, its type, or the SQL that it is bound to. */
export function isLabelled(fields: Fields, keys: Keys): boolean {
  const { isSecretKey } = keys;
  for (const [key, value] of Object.entries(fields)) {
    const label = Array.isArray(value) ? (value.at(-1) as Value) : value;
    if (typeof label !== "string") continue;
    if (label === "SecureString" || (LABEL_KEY.test(key) && isName(label) && isSecretKey(label))) return true;
    if (key === "sql" ? namesSecret(label, isSecretKey) : STATEMENT_KEY.test(key) && isSecretStatement(label, keys))
      return true;
  }
  return false;
}

/** Not a route: in `{ path: "/auth", params }`, nothing is named. */
const isName = (label: string): boolean =>
  label.length <= 200 && !/^\/[a-z/\d]*$|\?/.test(label.replace(/(?:password|secret)$/, "X"));

/** Whether the items before one name it: in a list of headers, a Map's pair, a command line or Redis's AUTH. */
export function followsLabel(
  items: readonly Value[],
  index: number,
  parentKey: string,
  { isSecretKey }: Keys,
): boolean {
  const label = items[index - 1];
  if (label === "AUTH" || items[index - 2] === "AUTH") return true;
  if (typeof label !== "string" || label.length > 100 || !isSecretKey(label)) return false;
  if (label.startsWith("-")) return /^--?(?!no-)[\w-]+$/.test(label) && !String(items[index]).startsWith("--");
  return index % 2 === 1 && (/headers$/i.test(parentKey) || (items.length === 2 && /^\d+$/.test(parentKey)));
}
