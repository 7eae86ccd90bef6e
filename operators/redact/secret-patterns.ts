// Every expression here takes time linear in the text: it either cannot fail once it has started, or its reach is bounded.

/** Rewrites a text, with `hide` applied to each secret in it. */
export type Scrub = (text: string, hide: (secret: string) => string) => string;

/** Text without any of these holds nothing that the default patterns look for. */
export const SUSPICIOUS = /[:=]|\d{4}|eyJ|b(?:earer|asic)[ \t%+]|-----/i;

const BEARER =
  /\b(bearer(?:[ \t]+|%20))(?!(?:tokens?|auth\w{0,12}|scheme|header|is|was|not|required|missing)(?![\w.~+/=-]*[\w~+/=-]))([^\s"'\\,;&()<>[\]{}]+)/gi;
const BASIC = /\b(basic[ \t]+)([a-z\d+/]{4,}={0,2})/gi;
const JWT = /eyJ[\w-]*(?:\.[\w-]*){0,4}/g;
const URL_PASSWORD = /(:\/\/[^\s/:[]{0,256}:)(?!\d{1,5}[/?#])(?:([^\s/"]+)|([^\s"@]{1,256}))@/g;
const URL_TOKEN = /(:\/\/)([\w-]{20,256})@/g;
const PRIVATE_KEY = /(-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)([^]*?)(?=-----END |$)/g;
const DIGIT_GROUPS =
  /(?<![\da-z]|\d\.)(?!\d{8}-\d{4}-\d{4}-|\d{4}-\d{4}-\d{4}-\d{12})\d{3,19}(?:[ -]\d{3,19})*(?![\da-z])/gi;

export const DEFAULT_SCRUBS: readonly Scrub[] = [
  (text, hide) => text.replace(PRIVATE_KEY, (_, head: string, body: string) => head + hide(body)),
  (text, hide) =>
    text.replace(
      URL_PASSWORD,
      (_, head: string, plain?: string, slashed?: string) => `${head}${hide(plain ?? slashed!)}@`,
    ),
  (text, hide) => text.replace(URL_TOKEN, (_, head: string, token: string) => `${head}${hide(token)}@`),
  (text, hide) => text.replace(BEARER, (_, head: string, token: string) => head + hide(token)),
  (text, hide) =>
    text.replace(BASIC, (all, head: string, coded: string) => (isUserAndPassword(coded) ? head + hide(coded) : all)),
  (text, hide) => text.replace(JWT, (token) => (/^[^.]+\.[^.]*\./.test(token) ? hide(token) : token)),
  (text, hide) => text.replace(DIGIT_GROUPS, (run) => (run.length < 13 ? run : hideCards(run, hide))),
];

export function scrubOf({ source, flags }: RegExp): Scrub {
  const pattern = new RegExp(source, `${flags.replace(/[gy]/g, "")}g`);
  return (text, hide) => text.replace(pattern, (secret) => secret && hide(secret));
}

/** Tells credentials from words such as "Basic usage". */
function isUserAndPassword(base64: string): boolean {
  try {
    return /^[^\0-\x1f:]*:[^\0-\x1f]*$/.test(atob(base64)) && /[^a-z]/.test(base64);
  } catch {
    return false;
  }
}

/** Tries each stretch of whole groups, since a card is often followed by another number. */
function hideCards(run: string, hide: (secret: string) => string): string {
  const pieces = run.split(/([ -])/);
  let result = "";
  for (let first = 0; first < pieces.length; first += 2) {
    let last = -1;
    for (let index = first, digits = ""; index < pieces.length && digits.length < 19; index += 2) {
      digits += pieces[index];
      if (pieces[first]!.length >= 4 && isCard(digits)) last = index;
    }
    result += last < 0 ? pieces[first] : hide(pieces.slice(first, last + 1).join(""));
    first = Math.max(first, last);
    result += pieces[first + 1] ?? "";
  }
  return result;
}

/** Payment cards start with 22 to 69, which spares timestamps, and pass Luhn's check. */
function isCard(digits: string): boolean {
  if (!/^(?:2[2-7]|[3-6]\d)\d{11,17}$/.test(digits)) return false;
  let sum = 0;
  for (let place = 0; place < digits.length; place++) {
    const value = Number(digits[digits.length - 1 - place]) * (1 + (place % 2));
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}
