import { inTurn, matching } from "./detector.js";

/** For each well-known kind of token: the signs of its start, that start, and what follows it. */
const KINDS = [
  ["ghp gho ghu ghs ghr", "gh[pousr]_", String.raw`[A-Za-z\d]{16,}`],
  ["b_p", "github_pat_", String.raw`\w{20,}`],
  ["glp glr gld", "gl(?:pat|rt|dt)-", String.raw`[\w-]{16,}`],
  ["k_l k_t", "[sr]k_(?:live|test)_", String.raw`[A-Za-z\d]{8,}`],
  ["whs", "whsec_", String.raw`[A-Za-z\d+/=]{16,}`],
  ["sk-", "sk-", String.raw`(?=[\w-]{0,24}[A-Za-z\d]{20})[\w-]{20,}`],
  ["xox xap", "x(?:ox[abeprs]|app)-", String.raw`\d[A-Za-z\d-]{8,}`],
  ["ck.", String.raw`hooks\.slack\.com/(?:services|workflows|triggers)/`, String.raw`[A-Za-z\d/]{20,}`],
  ["KIA SIA", "A[KS]IA", String.raw`[A-Z\d]{16}(?![A-Za-z\d])`],
  ["Iza", "AIza", String.raw`[\w-]{35}`],
  ["ya2", String.raw`ya29\.`, String.raw`[\w.-]{20,}`],
  ["CSP", "GOCSPX-", String.raw`[\w-]{20,}`],
  ["pm_ hf_", "(?:npm|hf)_", String.raw`[A-Za-z\d]{30,}`],
  ["ypi", "pypi-AgE", String.raw`[\w-]{20,}`],
  ["SG.", String.raw`SG\.`, String.raw`[\w-]{16,32}\.[\w-]{16,}`],
  ["p_v shp", "(?:dop_v1|shp(?:at|ss|ca))_", String.raw`[a-f\d]{32,}`],
  ["hvs hvb", String.raw`hv[sb]\.`, String.raw`[\w-]{20,}`],
  ["T-K", "AGE-SECRET-KEY-1", String.raw`[A-Z\d]{20,}`],
];

export const TOKEN_SIGNS = /* @__PURE__ */ KINDS.flatMap(([signs]) => signs!.split(" ")).concat(
  "0:A bot ook ken key ord ret set v0/".split(" "),
);

const TOKEN = /* @__PURE__ */ new RegExp(
  String.raw`(?<![A-Za-z\d])(?:${/* @__PURE__ */ KINDS.map((kind) => `${kind[1]}(?:${kind[2]}|[\\w-]{1,40}(?=…\\[cut))`).join("|")})`,
  "dg",
);

/** Tokens that are part of a URL's path. The ids beside them stay, so that one bot or hook can be told from another. */
const IN_PATHS = [
  /(?<=\/bot\d{5,12}:|(?<!\d)\d{8,12}:(?=AA))(?<secret>[\w-]{30,})/dg, // Telegram
  /\/api\/(?:v\d{1,2}\/)?(?:webhooks|interactions)\/\d{5,22}\/(?<secret>[\w-]{20,})/dg, // Discord
  /\/IncomingWebhook\/(?<secret>[\da-f]{32})/dg, // Microsoft Teams
  /hooks\.zapier\.com\/hooks\/catch\/\d{1,12}\/(?<secret>\w+)/dg,
  /(?:infura\.io(?:\/ws)?|alchemy(?:api)?\.(?:com|io))\/v\d\/(?<secret>[\w-]{20,})/dg,
];

/** A long segment of letters and digits after one that names it, as in `/reset-password/…` and `/with/key/…`. */
const NAMED_SEGMENT =
  /\/(?:[a-z_-]{0,30}(?:token|password|secret|api[_-]?key)|password[_/-]reset|with\/key)\/(?<secret>[\w=-]{20,})/dgi;

const isRandom = (segment: string): boolean =>
  /\d/.test(segment) && /[a-z]/i.test(segment) && !/^[a-z]+[_-][a-z]+[_-]/.test(segment);

export const findTokens = /* @__PURE__ */ inTurn(matching([TOKEN, ...IN_PATHS]), matching([NAMED_SEGMENT], isRandom));
