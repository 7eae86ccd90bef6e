// Texts as a service meets them, made ahead from a seed.

export const POOL_SIZE = 5003;

let seed = 1;
const random = (below) => Math.floor(((seed = (seed * 48271) % 0x7fffffff) / 0x7fffffff) * below);
const oneOf = (words) => words[random(words.length)];
const hex = (length) => Array.from({ length }, () => random(16).toString(16)).join("");

/** Parsing makes each a flat string, as one that came over a socket is. */
const pool = (make) => JSON.parse(JSON.stringify(Array.from({ length: POOL_SIZE }, (_, n) => make(n))));

const NAMES = "alice bruno chen dana emeka farah goran hana".split(" ");
const THINGS = "orders users carts invoices products sessions".split(" ");
const WORDS = "cache worker queue upload refresh finished slowly after before shard retry batch index for the".split(
  " ",
);

export const sentences = pool((n) =>
  `${Array.from({ length: 14 }, () => oneOf(WORDS))
    .join(" ")
    .slice(0, 45)} ${n}`.padEnd(50, "."),
);
export const uuids = pool(() => `${hex(8)}-${hex(4)}-4${hex(3)}-a${hex(3)}-${hex(12)}`);
export const users = pool((n) => `${oneOf(NAMES)}${n}`);
export const emails = pool((n) => `${oneOf(NAMES)}.${n}@example.com`);
export const paths = pool(() => `/api/${oneOf(THINGS)}/${random(1e6)}`);
export const methods = pool(() => oneOf(["GET", "GET", "GET", "POST", "PUT"]));
export const statuses = pool(() => oneOf([200, 200, 200, 200, 201, 304, 404]));
export const durations = pool(() => random(50_000) / 100);
export const addresses = pool(() => `203.0.113.${random(255)}`);
export const tokens = pool(() => `Bearer ${hex(32)}`);
export const agents = pool(
  () =>
    `Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${110 + random(30)}.0.${random(7000)}.${random(200)} Safari/537.36`,
);
