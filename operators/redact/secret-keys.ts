import { ownCopy } from "../../src/events/own-copy.js";
import { matchesGlob } from "../../src/loggers/glob.js";
import { signScan } from "./sign-scan.js";

/** The keys that a typical service keeps secrets under. A secret's name ends in its kind: `tokenCount` is a count. */
export const DEFAULT_KEYS = `
  *password *passwords *passwd *passphrase *passwordhash *passwordconfirmation *passwordconfirm *pwd pass *_pass
  *passworddigest *passwordrepeat *passwordagain *passwordsalt *passcode *mnemonic *seedphrase *recoverycode *recoverycodes
  *accesstokens *refreshtokens *authtokens *apitokens *secretstring *secretbinary *secretvalue
  *tokenvalue *codeverifier *storepass
  *secret *secrets *token *jwt *credential *credentials auth xauth *authorization *cookie *cookies bearer
  *apikey *apikeys *accesskey *secretkey *secretkeybase *privatekey *signingkey *encryptionkey *masterkey *accountkey *subscriptionkey
  *sessionid *sessionkey sid connectsid phpsessid otp totp csrf xsrf
  *creditcard *cardnumber cvv cvv2 cvc ssn
`
  .trim()
  .split(/\s+/);

const MAX_REMEMBERED = 5000;
const LONGEST_REMEMBERED = 100;

const SEPARATORS = /[\s_.\-:[\]]/g;

const fold = (key: string): string => key.toLowerCase().replace(SEPARATORS, "");

/** Makes a test that any text passes which could hold one of the keys, by the last letters of each. */
export function keyHint(globs: readonly string[]): (text: string) => boolean {
  const stems = globs.map((glob) =>
    fold(glob)
      .split("*")
      .reduce((a, b) => (b.length > a.length ? b : a))
      .slice(-3),
  );
  if (stems.some((stem) => !/^[a-z\d]{3}$/.test(stem))) return () => true;
  // A separator may stand among them, as in "user_id".
  const splits = stems.flatMap(([a, b, c]) =>
    [..."-_. ["].flatMap((gap) => [`${gap}${b}${c}`, `${b}${gap}${c}`, `${a}${b}${c}`]),
  );
  const scan = signScan([splits]);
  return (text) => scan(text) !== 0;
}

/** Makes a test for keys that ignores letter case and separators: `apiKey`, `API_KEY` and `api-key` are one. */
export function keyTest(globs: readonly string[], exceptions?: readonly string[]): (key: string) => boolean {
  const isException = exceptions && keyTest(exceptions);
  const folded = globs.filter((glob) => !glob.startsWith("*_")).map(fold);
  // `*_pass` is a last word, which "bypass" does not have.
  const lastWords = globs.filter((glob) => glob.startsWith("*_")).map((glob) => fold(glob.slice(2)));
  const verdicts = new Map<string, boolean>();
  return (key) => {
    let verdict = verdicts.get(key);
    if (verdict !== undefined) return verdict;
    const name = fold(key.slice(-LONGEST_REMEMBERED));
    const lastWord = /(?:[A-Z]?[a-z]+|[A-Z]+)$/.exec(key.slice(-LONGEST_REMEMBERED))?.[0].toLowerCase() ?? "";
    const numberless = name.replace(/\d{1,2}$/, "");
    verdict =
      lastWords.includes(lastWord) ||
      folded.some((glob) => matchesGlob(glob, name) || (glob[0] === "*" && matchesGlob(glob, numberless)));
    // In a sentence, a key comes with the words before it.
    if (isException?.(key) || isException?.(key.slice(key.lastIndexOf(" ") + 1))) verdict = false;
    if (verdicts.size === MAX_REMEMBERED) verdicts.clear();
    if (key.length <= LONGEST_REMEMBERED) verdicts.set(ownCopy(key), verdict);
    return verdict;
  };
}
