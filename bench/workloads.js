// Each workload is given a contender's way to make a logging call, and returns what to do for an event. That is told
// its place in the pools, and its own number.
import {
  addresses,
  agents,
  durations,
  emails,
  methods,
  paths,
  sentences,
  statuses,
  tokens,
  users,
  uuids,
} from "./pools.js";

const boundFields = (n) => ({ service: "checkout", region: "eu-west-1", requestId: uuids[n], user: users[n] });

const request = (n, more) => ({
  req: {
    id: uuids[n],
    method: methods[n],
    url: paths[n],
    headers: {
      host: "shop.example.com",
      "user-agent": agents[n],
      accept: "application/json",
      authorization: more?.[n],
    },
    remoteAddress: addresses[n],
  },
  ms: durations[n],
});

const logRequest = (secrets) => (log) => (n) => log.infoWith("request completed", request(n, secrets));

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

/** What services log. */
const service = {
  sentence: { title: "a 50-character sentence that never repeats", step: (log) => (n) => log.info(sentences[n]) },
  template: {
    title: "a template with two strings and a number",
    step: (log) => (n) => log.infoTemplate(users[n], paths[n], durations[n]),
  },
  access: {
    title: "an access line",
    step: (log) => (n) =>
      log.infoWith("request completed", {
        requestId: uuids[n],
        method: methods[n],
        path: paths[n],
        status: statuses[n],
        ms: durations[n],
        email: emails[n],
      }),
  },
  bound: {
    title: "two fields under four bound ones",
    step(log) {
      let bound;
      return (n, count) => {
        if (count % 100 === 0) bound = log.bind(boundFields(n));
        bound.infoWith("item added", { path: paths[n], ms: durations[n] });
      };
    },
  },
  context: {
    title: "the same inside `withContext`",
    around: (log, n, turn) => log.within(boundFields(n), turn),
    step: (log) => (n) => log.infoWith("item added", { path: paths[n], ms: durations[n] }),
  },
  request: { title: "a nested request with a user agent", step: logRequest() },
  redacted: { title: "that with `redact()`", redacts: true, step: logRequest() },
  secret: { title: "that with `redact()`, and a token in each", redacts: true, step: logRequest(tokens) },
  error: {
    title: "an Error with a cause, and a field",
    step(log) {
      // Made ahead, since making an Error costs more than logging it, and costs every logger the same.
      const errors = paths.map((path) => new Error(`cannot load ${path}`, { cause: new Error("connection refused") }));
      for (const error of errors) void (error.stack + error.cause.stack);
      return (n) => log.warnWith("request failed", errors[n], uuids[n]);
    },
  },
};

export const workloads = {
  ...service,
  filtered: {
    title: "a debug call, filtered after `redact` and `addFields`",
    redacts: true,
    addsFields: true,
    writes: false,
    step: (log) => (n) => log.debugWith("cache lookup", { path: paths[n] }),
  },
  plain: { title: "one message, repeated", step: (log) => () => log.info("request completed") },
  fields: {
    title: "four fields, repeated",
    step: (log) => (n) => log.infoWith("request completed", { id: n, user: "alice", ms: 12.5, cached: true }),
  },
  varied: {
    title: "40 messages and shapes",
    step: (log) => (n) => log.infoWith(varied[n % 40].message, varied[n % 40].fields),
  },
  nested: {
    title: "a nested request, repeated",
    step: (log) => (n) =>
      log.infoWith("request completed", {
        request: {
          id: n,
          method: "GET",
          url: "/api/orders?page=2",
          headers: { host: "shop.example.com", accept: "application/json", authorization: "Bearer abc123" },
          remoteAddress: "203.0.113.7",
        },
      }),
  },
};
