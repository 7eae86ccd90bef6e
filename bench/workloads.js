// Each workload is given a contender's way to make a logging call, and returns what to do for the nth event.

const request = (n) => ({
  request: {
    id: n,
    method: "GET",
    url: "/api/orders?page=2",
    headers: { host: "shop.example.com", accept: "application/json", authorization: "Bearer abc123" },
    remoteAddress: "203.0.113.7",
  },
});

const WORDS = [
  "order placed",
  "cache miss",
  "支払い完了",
  "user signed in",
  "retrying upload",
  "größe geändert",
  "job done ✓",
  "row updated",
];
const KEYS = ["id", "user", "ms", "path", "ok", "größe", "count", "region", "attempt", "ratio", "table"];
const VALUES = [42, "alice", 12.5, "/api/orders", true, "café", 1_000_003, "eu-west-1", null];

/** Forty messages, each with its own keys: between one and five of them. */
const varied = Array.from({ length: 40 }, (_, n) => ({
  message: `${WORDS[n % WORDS.length]} in step ${n}`,
  fields: Object.fromEntries(
    Array.from({ length: 1 + (n % 5) }, (_, place) => [
      KEYS[(n + place * 3) % KEYS.length],
      VALUES[(n + place) % VALUES.length],
    ]),
  ),
}));

export const workloads = {
  disabled: {
    title: "a disabled level",
    events: 100_000_000,
    writes: false,
    step: (log) => (n) => log.debug("cache lookup", n),
  },
  plain: { title: "a plain message", events: 2_000_000, step: (log) => () => log.info("request completed") },
  fields: {
    title: "four fields",
    events: 1_000_000,
    step: (log) => (n) => log.infoWith("request completed", { id: n, user: "alice", ms: 12.5, cached: true }),
  },
  fresh: {
    title: "four fields, in which no text repeats",
    events: 1_000_000,
    step: (log) => (n) => log.infoWith(`request ${n} completed`, { id: n, user: `user-${n}`, ms: n / 7, cached: true }),
  },
  varied: {
    title: "40 messages and shapes",
    events: 1_000_000,
    step: (log) => (n) => log.infoWith(varied[n % 40].message, varied[n % 40].fields),
  },
  nested: {
    title: "a nested request",
    events: 400_000,
    step: (log) => (n) => log.infoWith("request completed", request(n)),
  },
  redacted: {
    title: "the same, with one path redacted",
    events: 400_000,
    redact: "request.headers.authorization",
    step: (log) => (n) => log.infoWith("request completed", request(n)),
  },
  bound: {
    title: "a new `with` logger for each event",
    events: 1_000_000,
    step: (log) => (n) => log.infoBound({ requestId: n }, "request completed"),
  },
  error: {
    title: "a warning with an Error",
    events: 200_000,
    step(log) {
      // Made ahead, since making an Error costs more than logging it, and costs every logger the same.
      const errors = Array.from({ length: 100 }, (_, n) =>
        Object.assign(new Error(`upstream ${n} refused`), { code: "ECONNREFUSED" }),
      );
      return (n) => log.warnWith("request failed", errors[n % 100]);
    },
  },
};
