import { findCards, mayHoldCard } from "./cards.js";
import { type Detector, inTurn, matching } from "./detector.js";
import { findEncoded } from "./encoded.js";
import { findPairs } from "./pairs.js";
import { findInStatements, STATEMENT_HINT } from "./statements.js";
import { findTokens, TOKEN_SIGNS } from "./tokens.js";

const findUrlPassword = matching([
  /(?<![\w.-])[\w.-]{1,64}:(?<secret>[^\s"]{1,256})@(?:tcp|unix)\(/dg,
  /jdbc:oracle:\w{1,8}:[\w$#]{1,128}\/(?<secret>[^\s"@]{1,256})@/dg,
  /:\/\/[^\s/:[]{0,256}:(?!\d{1,5}[/?#])(?<secret>[^\s/"]+|[^\s"@]{1,256})@/dg,
  /:\/\/[^\s/:[@]{0,256}:(?<secret>[^\s/"@…]{1,1024})…\[cut/dg,
]);

/** A user's name is made of words. A token has a long run with digits in it. */
const findUrlToken = matching([/:\/\/(?<secret>[\w-]{20,256})@/dg], (name) =>
  name.split(/[_-]/).some((run) => run.length >= 16 && /\d.*[a-z]/i.test(run)),
);

/** The detectors that search text, by the names that `except` takes. */
export const DETECTORS = {
  /** `password=…`, `"token": "…"`, `API key: …` */
  pairs: { signs: [":", "="], find: findPairs },
  /** `--password …`, and the short flags of a few well-known commands. In a usage text, a column of prose follows. */
  flags: {
    signs: [" -?"],
    hint: /-[a-z]/i,
    find: matching([
      /(?<![^\s"'])--?(?!no-)(?<key>[a-z][\w-]{2,60})(?! {3,80}[A-Za-z]+ [a-z])(?:[ \t]+|["'], ?(?=["']))(?!-)(?<secret>"[^"\n]{0,1024}"|'[^'\n]{0,1024}'|(?:(?!\\n)[^\s"])+)/dgi,
      /\b(?:mysql\w{0,8}|mariadb)\b[^\n]{0,200}? -p(?<secret>[^\s"]+)/dg,
      /\b(?:sshpass|docker login|mongo\w{0,8})\b[^\n]{0,200}? -p +(?<secret>[^\s"]+)/dg,
      /\bredis-cli\b[^\n]{0,200}? -a +(?<secret>[^\s"]+)/dg,
      /\bcurl\b[^\n]{0,200}? (?:-u|--user) +["']?[^\s:]{0,256}:(?<secret>[^\s"']+)/dg,
    ]),
  },
  /** `<password>…</password>` */
  xml: {
    signs: ["<"],
    find: matching([
      /<(?:[\w-]{1,40}:)?(?<key>[\w.-]{1,80})(?:\s[^<>]{0,512})?(?<!\/)>(?<secret><!\[CDATA\[[^]{0,4096}?\]\]>|[^<]+(?=<\/|…\[cut))/dg,
    ]),
  },
  /** A value that a validator or a database repeats beside its name */
  echoes: {
    signs: ["lue", "`", "=", "[", "ams", "ERS", "row", "rd ", "by ", "tax"],
    hint: new RegExp(String.raw`value|\` \(|form-data|\[ ?["']|${STATEMENT_HINT}`, "i"),
    find: inTurn(
      findInStatements,
      matching([
        /"(?<key>[\w.[\]-]{1,80})" with value "(?<secret>[^\n]{1,1024}?)" fails/dg,
        /`(?<key>[\w.]{1,80})` \(`?(?<secret>[^\n]{1,1024}?)(?:`, length \d+|`)?\) is /dg,
        /for value "(?<secret>[^\n]{1,1024}?)" (?:\(type \w+\) )?at path "(?<key>[\w.]{1,80})"/dg,
        /`(?<secret>[^\n`]{1,1024})` is not a valid enum value for path `(?<key>[\w.]{1,80})`/dg,
        /path `(?<key>[\w.]{1,80})` with value `(?<secret>[^\n`]{1,1024})`/dg,
        /form-data; name=\\?"(?<key>[^"\\]{1,80})\\?"(?:\r?\n|\\r\\n){2}(?<secret>[^]{1,4096}?)(?:\r?\n|\\r\\n|$)/dg,
        /\[ ?["'](?<key>[a-z]*[A-Z-][\w-]{0,80}|authorization|cookie)["'], ?["'](?<secret>[^"'\n]{1,4096})["'] ?\]/dg,
        /\b(?:name|key|path|param|field)\\?["']? ?[:=] ?\\?["'](?<key>[\w./-]{1,80})\\?["'],?\s{1,40}?\\?["']?value\\?["']? ?[:=] ?\\?["'](?<secret>[^"'\\]+)/dgi,
        /\\?"(?:name|key|path|param|field)\\?":\\?"(?<key>[\w./-]{1,80})\\?",\\?"value\\?":\\?"(?<secret>[^"\\]+)/dgi,
      ]),
    ),
  },
  /** The password in `scheme://user:password@host`, or a token in place of both */
  urls: {
    signs: ["@", "cut"],
    hint: /:\/\/|@(?:tcp|unix)\(|jdbc:/,
    find: inTurn(findUrlPassword, findUrlToken),
  },
  bearer: {
    signs: ["rer"],
    find: matching([
      /\bbearer[ \t]+(?!(?:tokens?|auth\w{0,12}|scheme|header|is|was|not|required|missing)(?![\w.~+/=-]*[\w~+/=-]))(?<secret>[^\s"'\\,;&()<>[\]{}]+)/dgi,
    ]),
  },
  basic: { signs: ["sic"], find: matching([/\bbasic[ \t]+(?<secret>[a-z\d+/]{4,}={0,2})/dgi], isUserAndPassword) },
  jwt: {
    signs: ["eyJ"],
    find: matching([/eyJ[\w-]*(?:\.[\w-]*){0,4}(?:…\[cut)?/dg], (token) => /^[^.]+\.[^.]*[.…]/.test(token)),
  },
  /** Those that start as GitHub's, Stripe's, Slack's, AWS's and others do */
  tokens: { signs: TOKEN_SIGNS, find: findTokens },
  /** PEM, OpenSSH, PGP, SSH2, OpenVPN and PuTTY */
  privateKeys: {
    signs: ["---", "e-L"],
    find: matching([
      /----[ -]BEGIN [\w ]{0,30}(?:PRIVATE KEY|SECRET KEY|Static key)[\w ]{0,10}[ -]----(?<secret>[^]*?)(?=----[ -]END |$)/dg,
      /Private-Lines: \d+(?<secret>[^]*?)(?=Private-MAC|$)/dg,
    ]),
  },
  /** A number with an issuer's prefix and length that passes Luhn's check */
  cards: { signs: ["000"], hint: { test: mayHoldCard }, find: findCards },
  /** Any of the others, percent-encoded */
  encoded: { signs: ["%"], hint: /%[235][\da-f]|%40/i, find: findEncoded },
} satisfies Record<string, Detector>;

/** Tells credentials from words such as "Basic usage". */
function isUserAndPassword(base64: string): boolean {
  try {
    return /^[^\0-\x1f:]*:[^\0-\x1f]*$/.test(atob(base64)) && /[^a-z]/.test(base64);
  } catch {
    return false;
  }
}
