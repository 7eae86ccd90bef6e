import type { Detector, Found } from "./detector.js";

/** Finds what an expression matches, as far as `lengthOf` says that the match is right. Zero means not at all. */
function checked(pattern: RegExp, lengthOf: (match: string, before: string) => number): Detector["find"] {
  return (text, found) => {
    pattern.lastIndex = 0;
    for (let match; (match = pattern.exec(text));) {
      const length = lengthOf(match[0], text.slice(Math.max(0, match.index - 24), match.index));
      found(match.index, match.index + length);
      pattern.lastIndex = match.index + Math.max(length, 1);
    }
  };
}

const LOCAL_PART = /[\p{L}\p{N}_][\p{L}\p{N}._%+'-]{0,63}$/u;
const DOMAIN = /^(?:[\p{L}\p{N}][\p{L}\p{N}-]{0,62}\.){1,8}\p{L}{2,24}(?![\p{L}\p{N}_])/u;

/** Packages, files, SSH's algorithms and systemd's units have names of the same form: `rx@1.0.0-beta.rc`, `logo@2x.png`, `getty@tty1.service`. */
const NO_DOMAIN =
  /^\d+\.\d|^(?:openssh\.com|libssh\.org)$|\.(?:png|jpe?g|gif|svg|webp|css|[cm]?[jt]sx?|vue|json|tgz|service|socket|timer|slice)$/i;

function findEmails(text: string, found: Found): void {
  for (let at = text.indexOf("@"); at >= 0; at = text.indexOf("@", at + 1)) {
    const domain = DOMAIN.exec(text.slice(at + 1, at + 256))?.[0];
    if (!domain || NO_DOMAIN.test(domain)) continue;
    const before = text.slice(Math.max(0, at - 128), at);
    const name = LOCAL_PART.exec(before.slice(-64))?.[0];
    // In a URL and in Git's addresses, a host follows the "@".
    if (name && name !== "git" && !/:\/\/[^\s/?#]*$/.test(before)) found(at - name.length, at + 1 + domain.length);
  }
}

/** An international number, by E.164, or a North American one that is grouped as such. */
const PHONE =
  /(?<![\w+.])\+[1-9](?:[ .-]?\(\d{1,4}\)|[ .-]?\d){5,17}(?![\w:]|\.\d)|(?<![\w.-])(?:1[ .-])?(?:\([2-9]\d\d\) ?|[2-9]\d\d(?=([.-]))\1)[2-9]\d\d[.-]\d{4}(?!\w|[.-]\d)/g;

function phoneLength(match: string): number {
  if (!match.startsWith("+")) return match.length;
  // A North American number has eleven digits and no other has over fifteen, so any further group is another number.
  const most = match.startsWith("+1") ? 11 : 15;
  let number = match;
  while (digitsIn(number) > most && /\D\d+$/.test(number.slice(1))) number = number.replace(/\D+\d+$/, "");
  const digits = digitsIn(number);
  const isDecimal = /^\+\d+\.\d+$/.test(number);
  return digits <= most && digits >= (most === 11 ? 11 : 8) && !isDecimal ? number.length : 0;
}

const digitsIn = (text: string): number => text.replace(/\D/g, "").length;

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)`;
const IP_V4 = String.raw`${OCTET}(?:\.${OCTET}){3}`;
const IP = /* @__PURE__ */ new RegExp(
  String.raw`(?<!\w|\b[\da-f]{1,4}:|::)(?:[\da-f]{0,4}:){2,7}(?:${IP_V4}|[\da-f]{1,4}|(?<=::))(?!\w|:[\da-f:])|(?<![a-z\d]|\d\.)${IP_V4}(?![a-z\d]|\.\d)`,
  "gi",
);

function ipLength(match: string, before: string): number {
  // A version of four numbers, as in "Chrome/120.0.0.0".
  if (!match.includes(":")) return /(?:\b[A-Z][A-Za-z]+\/|[Vv]ersion"?[:= ]+"?)$/.test(before) ? 0 : match.length;
  // A slice in Python, as in `items[::2]`.
  if (/\w\[$/.test(before) && /^\d*::\d*$/.test(match)) return 0;
  const halves = match.split("::");
  const groups = halves.flatMap((half) => (half === "" ? [] : half.split(":")));
  const count = groups.length + Number(match.includes("."));
  const isAddress = groups.every(Boolean) && (halves.length === 1 ? count === 8 : halves.length === 2 && count < 8);
  // Eight pairs of digits are a hardware address or a fingerprint.
  const isBytes = count === 8 && groups.every(({ length }) => length === 2);
  return isAddress && !isBytes && /\d/.test(match) ? match.length : 0;
}

/** The countries whose IBANs have each length, from 15 characters up. */
const IBAN_COUNTRIES = [
  "NO",
  "BE",
  "",
  "DK FI FK FO GL NL SD",
  "MK SI",
  "AT BA EE KZ LT LU MN XK",
  "CH HR LI LV",
  "BG BH CR DE GB GE IE ME RS VA",
  "AE GI IL IQ OM SO TL",
  "AD CZ ES MD PK RO SA SE SK TN VG",
  "LY PT ST",
  "IS TR",
  "BI DJ FR GR IT MC MR SM",
  "AL AZ BY CY DO GT HN HU LB NI PL SV",
  "BR EG PS QA UA",
  "JO KW MU YE",
  "MT SC",
  "LC",
  "RU",
];

const IBAN = /(?<![a-z\d])[a-z]{2}\d\d(?:[ -]?[a-z\d]){11,30}/gi;

function ibanLength(match: string): number {
  const row = IBAN_COUNTRIES.findIndex((countries) => countries.includes(match.slice(0, 2).toUpperCase()));
  const written = row < 0 ? undefined : new RegExp(`^(?:[ -]?\\w){${15 + row}}(?!\\w)`).exec(match)?.[0];
  if (!written) return 0;
  const characters = written.replace(/[ -]/g, "");
  let remainder = 0;
  for (const character of characters.slice(4) + characters.slice(0, 4)) {
    const value = parseInt(character, 36);
    remainder = (remainder * (value > 9 ? 100 : 10) + value) % 97;
  }
  return remainder === 1 ? written.length : 0;
}

/** The detectors of personal data, which are off unless `also` names them. Each expression has a bounded reach. */
export const PERSONAL_DETECTORS = {
  emails: { signs: ["@"], find: findEmails },
  phones: { signs: ["+", "0-0", "0.0"], find: /* @__PURE__ */ checked(PHONE, phoneLength) },
  ips: { signs: [":", "0.0"], find: /* @__PURE__ */ checked(IP, ipLength) },
  ibans: { signs: [..."0123456789"], find: /* @__PURE__ */ checked(IBAN, ibanLength) },
} satisfies Record<string, Detector>;

/** A national number has no form of its own, so with `phones` these keys are secret too. */
export const PHONE_KEYS = ["*_phone", "*phonenumber", "*mobilenumber", "telephone", "tel", "msisdn"];
