// A key of the default list only suggests a secret. These are the values that are surely none, and those that are
// surely enough of one to be looked for in the rest of the event.
import type { Value } from "../../src/events/log-event.js";

const oneOf = (words: string): RegExp => new RegExp(`^(?:${words.trim().split(/\s+/).join("|")})$`, "i");

/** People choose what these keys hold, so it may be any word. What the other keys hold is issued by a machine. */
export const isChosenByPeople = (key: string): boolean =>
  /pass|pwd|secret|phrase|mnemonic|code|otp|cvv|cvc|ssn|card/i.test(key);

/** That there is no value, or a stand-in for one: SQL's `$1`, a usage text's `<token>`, another program's mask. */
const NO_VALUE =
  /^(?:[(<[]?(?:null|nil|none|undefined|true|false|n\/a|empty|unset|protected|hidden|redacted|filtered)[)>\]]?|<[a-z][a-z|_-]{0,30}>|\$\d{1,2}|\$\{\w+\}|[*?]+|[[{]|\[\]|\{\}|=>)[.,;]?$/i;

/** What a sentence says of any secret, as in "password: required". */
const STATE = /* @__PURE__ */ oneOf(`
  yes no not ok on off set required missing invalid incorrect wrong expired revoked failed denied unknown enabled disabled
  unable cannot unexpected malformed amd64 arm64 i386 all`);

/** How a sentence goes on after a colon, as in "cannot read token: the file is gone". */
const PROSE = /* @__PURE__ */ oneOf(`
  a an the next could can no such error failure success successful valid bad permission connection request response
  timeout timed context signature user found using got expected access unauthorized forbidden`);

/** What `auth` and `credentials` are set to when they name a method, in Hadoop, mail, SSH, databases and `fetch`. */
const METHOD = /* @__PURE__ */ oneOf(`
  simple kerberos token proxy plain login basic digest bearer oauth2? jwt session cookie password publickey anonymous
  trust md5 scram-sha-\\d+ sasl ldap ntlm gssapi api-?key required optional default include omit same-origin`);

const AUTH_KEY = /(?:auth|credentials?)$/i;

/** A path, a version, or Java's way to print an object, as in `Token{a64f992` and `android.os.BinderProxy@2bd79ce`. */
const PATH = /^(?:(?:\/(?:[a-z][a-z_.-]*\d{0,2}|Users|Volumes)(?:\/[\w.@-]{0,40})*)|\/|[A-Z]:\\[\w\\. -]*)$/;
const VERSION = /^[~^v]?\d{1,3}\.\d{1,3}\.\d{1,3}[,;]?(?: |$)/;
const JAVA_OBJECT =
  /^(?:[A-Z][A-Za-z]{2,40}\{[\da-f]{5,8}|(?:[a-z]+\.){2,8}[A-Z][\w$]{1,60}@[\da-f]{5,8}[,;)}]*|Token)$/;

/** `sid` is also a server's, a rule's or a trace's id. A session's is neither a small number, nor Windows', nor a time. */
const OTHER_SID = /^(?:\d{1,7}[,;)]?$|S-1-\d|\d{8}T\d{6})/;

/** Keys that count or time secrets, such as `timeToFirstToken`, `costPerToken` and `maxCookies`. */
const MEASURE =
  /^(?:time|ms|num|count|max|min|avg|total|cost|price|latency|duration)(?![a-z])|(?:[a-z]Per|_per_|[a-z]To|_to_)(?:[A-Z]|(?<=_)[a-z])/;

/** Whether a value under one of the default keys is no secret. */
export function isHarmless(key: string, value: Value): boolean {
  if (typeof value === "boolean" || value === null) return true;
  if (typeof value === "object" || value === undefined) return false;
  const text = String(value);
  if (text.length > 200) return false;
  if (NO_VALUE.test(text)) return true;
  if (/^[\d.]+(?:ms|s)?[,;]?$/.test(text) && MEASURE.test(key)) return true;
  if (/^(?:old)?pwd$/i.test(key)) return PATH.test(text);
  if (isChosenByPeople(key)) return false;
  if (/^sid$/i.test(key) && OTHER_SID.test(text)) return true;
  if (AUTH_KEY.test(key) && METHOD.test(text.replace(/[.,;]$/, ""))) return true;
  return VERSION.test(text) || JAVA_OBJECT.test(text) || (PATH.test(text) && !/\d/.test(text));
}

/** Whether the first word after such a key and a colon is the rest of a sentence. */
export function continuesSentence(key: string, text: string): boolean {
  const word = /^[a-z\d]+(?=[.,;:!)]?(?:\s|$))/i.exec(text.slice(0, 20))?.[0] ?? "";
  return STATE.test(word) || (!isChosenByPeople(key) && PROSE.test(word));
}

/** Keys that often hold a whole description of who is calling, with the secret as one part of it at most. */
const CONTAINER = /(?:auth|authorization|credentials?|cookies?|token|jwt|bearer)$/i;

/** Inside a masked object, these describe it and are no secret. */
const DESCRIPTIVE = /(?:name|type|kind|path|scope|user|email|host|region)$|^code$/i;

const ID_OR_CLAIM =
  /(?:^|_)ids?$|[a-z]I[dD]s?$|^(?:sub|iss|aud|issuer|subject|audience|tenant|team|org|account|roles?|plan|provider|url|domain)$|At$/;

/** The keys under which a container has its secret, if not under a secret key. */
const HOLDS_SECRET = /value|raw|hash|key|current|previous|old|new|access|refresh|sess|data|signature/i;

function looksLikeCredential(text: string): boolean {
  if (/^\d{4}-\d\d-\d\d/.test(text)) return false;
  return /\d/.test(text) ? text.length >= 8 : /[^\p{L}\s._/-]|[a-z][A-Z].*[a-z][A-Z]|\p{L}{12}/u.test(text);
}

/**
 * Gives `learn` those parts of a masked value that are to be masked in the rest of the event too. `key` is the default
 * key that the value was masked for, if it was. Under `auth` and the like, a user's id or a team's name is left out.
 */
export function forEachSecretIn(
  value: Value,
  key: string | undefined,
  isSecretKey: (key: string) => boolean,
  learn: (secret: Value) => void,
): void {
  const visit = (part: Value, name: string, isCertain: boolean): void => {
    if (typeof part !== "object" || part === null) {
      if (isCertain || (!ID_OR_CLAIM.test(name) && (HOLDS_SECRET.test(name) || looksLikeCredential(String(part)))))
        learn(part);
    } else if (Array.isArray(part)) {
      for (const item of part) visit(item, name, isCertain);
    } else {
      const isDescription = isCertain && CONTAINER.test(name) && key !== undefined;
      for (const [innerName, inner] of Object.entries(part)) {
        if (isSecretKey(innerName)) visit(inner, innerName, !AUTH_KEY.test(innerName));
        else if (!DESCRIPTIVE.test(innerName) || typeof inner === "object")
          visit(inner, innerName, isCertain && !isDescription && !DESCRIPTIVE.test(innerName));
      }
    }
  };
  visit(value, key ?? "", key === undefined || !AUTH_KEY.test(key));
}
