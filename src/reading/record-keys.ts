import { JSON_SHAPES } from "../formats/shapes/table.js";

export type Part = "time" | "level" | "logger" | "message" | "error";

export type Slot = Part | "site" | "thread";

type Keys = Readonly<Partial<Record<Slot, string>>>;

/** Where loggers put each part of an event. Of the keys with a plausible value, the first wins. */
const USUAL: Keys = {
  time: "time timestamp @timestamp @t ts __REALTIME_TIMESTAMP Timestamp asctime datetime timeMillis",
  // Python and Monolog have a number in `level` that is not pino's, and a name beside it.
  level: "levelname level_name level log.level severity @l PRIORITY Level LogLevel lvl severityText",
  logger: "logger log.logger SourceContext logger_name loggerName SYSLOG_IDENTIFIER",
  message:
    "msg message @m @message MESSAGE textPayload short_message RenderedMessage Message @mt MessageTemplate event",
  error: "err error stack stacktrace stack_trace error.stack_trace @x exception exc_info Exception",
  site: "site src log.origin logging.googleapis.com/sourceLocation caller source",
  thread: "thread",
};

export const SLOTS = Object.keys(USUAL) as Slot[];

/** What a key may hold: the index of a slot. A lower `precedence` wins. */
export interface Role {
  readonly key: string;
  readonly slot: number;
  readonly precedence: number;
}

export type Roles = ReadonlyMap<string, Role>;

function rolesOf(keys: Keys): Roles {
  const roles = SLOTS.flatMap((name, slot) =>
    (keys[name]?.split(" ") ?? []).map((key, precedence) => ({ key, slot, precedence })),
  );
  return new Map(roles.reverse().map((role) => [role.key, role]));
}

/** On a line of ours, no other key is ever a part of the envelope. */
export const OWN_ROLES = rolesOf({ ...JSON_SHAPES.rxlog.keys, site: "site", thread: "thread" });

/** pino, bunyan and Python call the logger `name`, and with them `event` is a user's field. */
export const NAMED_ROLES = rolesOf({ ...USUAL, logger: `${USUAL.logger} name`, message: "msg message" });

export const USUAL_ROLES = rolesOf(USUAL);

/** In CLEF, a property named `time`, `Level` or `Message` is the user's. */
export const CLEF_ROLES = rolesOf({
  ...USUAL,
  ...JSON_SHAPES.clef.keys,
  message: "@m @mt",
  error: `${JSON_SHAPES.clef.keys.error} ${USUAL.error}`,
});

/** The roles for a line whose first two keys are those of a known schema, by the first of them. */
export const SCHEMA_ROLES = new Map([
  ...[JSON_SHAPES.ecs, JSON_SHAPES.gcp].map(({ keys }) => {
    const message = `${keys.message} ${USUAL.message}`;
    const roles = rolesOf({ ...USUAL, ...keys, message, error: `${keys.error} ${USUAL.error}` });
    return [keys.time, { secondKey: keys.level, roles }] as const;
  }),
  // zap
  ["level", { secondKey: "ts", roles: rolesOf({ ...USUAL, time: "ts", level: "level" }) }],
]);

/** The roles of the keys that a user has named, which win over all others. */
export function givenRoles(keys: Keys): Roles {
  return new Map(
    SLOTS.flatMap((name, slot) => (keys[name] ? [[keys[name], { key: keys[name], slot, precedence: -1 }]] : [])),
  );
}

/** Objects that hold the record's own entries where it has no message: Logstash's, Google Cloud's and Rust's tracing's. */
export const NESTS = ["@fields", "jsonPayload", "fields"];

/** Other names for the fields that link a trace. */
export const TRACE_KEYS = new Map([
  ...["trace.id", "@tr", "logging.googleapis.com/trace"].map((key) => [key, "trace_id"] as const),
  ...["span.id", "@sp", "logging.googleapis.com/spanId"].map((key) => [key, "span_id"] as const),
]);
