import { FaultReporter } from "../../src/diagnostics/fault-reporter.js";
import { aLevel, type Level, type LevelName, LEVELS } from "../../src/events/level.js";
import type { Logger } from "../../src/loggers/logger.js";
import { aLogger } from "../../src/loggers/node-of.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { accepting, aFunction, anObject, anyValue, type Rule } from "../../src/options/rule.js";
import { log } from "../../src/root/log.js";
import { isPromiseLike } from "../../src/runtime/async-result.js";
import { type Answer, type Outcome, RequestLife, type RequestLine } from "./request-life.js";

/** What `level` is told about a request, beside its status. */
export interface RequestDetails {
  /** The path that the client asked for, without the query. A mounted router does not change it. */
  readonly path: string;
  readonly ms: number;
  /** Whether the client left before it had the whole answer. */
  readonly aborted: boolean;
  /** The last error that the request met, if any. */
  readonly error: unknown;
}

export interface RequestOptions<Request, Response> {
  /** `log` by default. */
  readonly logger?: Logger;
  /** The header that brings a request's id in and takes it back out, or `false` for none. `"x-request-id"` by default. */
  readonly idHeader?: string | false;
  /** Gives a request's id. With `undefined`, it is the header's, or else a new UUID. */
  id?(request: Request): string | number | readonly string[] | null | undefined;
  /** Whether a request is to have no line, unless it fails with an error. It still has a context. */
  skip?(request: Request, path: string): unknown;
  /** Gives more fields for the closing line. It is called when the request ends. */
  fields?(request: Request, response: Response): object | null | undefined;
  /**
   * Gives the level of the closing line, `"off"` for no line, or `undefined` for the default: error from 500, and warn
   * from 400 or if the client left. `status` is 499 if the client left before one was sent, and 500 if the server broke
   * off the answer.
   */
  level?(status: number, request: Request, details: RequestDetails): LevelName | undefined;
}

/** An answer, as an adapter knows it when the request ends. */
export interface Exchange<Request, Response> extends Answer {
  readonly request: Request;
  readonly response: Response;
  /** The pattern that matched the path, where the framework knows it. */
  readonly route?: string | undefined;
}

/** An incoming id is untrusted text. Unless it looks like an id, the request gets a new one. */
const PLAUSIBLE_ID = /^[\w.:@=+/-]{1,128}$/;

const anId: Rule<string> = {
  allowed: "a number, or up to 256 characters that a header can take",
  read: (value) =>
    /^(?:string|number)$/.test(typeof value) || Array.isArray(value)
      ? /^[ -~]{1,256}$/.exec(String(value))?.[0]
      : undefined,
};

const aHeader = /* @__PURE__ */ accepting<string | false>(
  "a header's name, or false",
  (value) => value === false || (typeof value === "string" && /^[\w-]+$/.test(value)),
);

const RESULT_RULES = { id: anId, skip: anyValue, fields: /* @__PURE__ */ anObject(), level: aLevel };

type Callback = keyof typeof RESULT_RULES;
type Result<Name extends Callback> = ReturnType<(typeof RESULT_RULES)[Name]["read"]>;

/** The options that `logRequests` and `logFetch` share. */
export class RequestLog<Request, Response> {
  readonly logger: Logger;
  readonly idHeader: string | false;
  private readonly callbacks: Partial<Record<Callback, (...args: unknown[]) => unknown>>;
  private readonly faults: FaultReporter;

  constructor(
    private readonly owner: string,
    options: RequestOptions<Request, Response>,
  ) {
    const aCallback = aFunction<(...args: unknown[]) => unknown>();
    const { logger, idHeader, ...callbacks } = readOptions(owner, options, {
      logger: aLogger,
      idHeader: aHeader,
      id: aCallback,
      skip: aCallback,
      fields: aCallback,
      level: aCallback,
    });
    this.logger = logger ?? log;
    this.idHeader = idHeader ?? "x-request-id";
    this.callbacks = callbacks;
    this.faults = new FaultReporter(owner);
  }

  /** `path` is without the query, which often holds secrets. */
  start(
    exchange: Exchange<Request, Response>,
    method: string | undefined,
    path: string,
    givenId: unknown,
  ): LoggedRequest {
    const headerId = typeof givenId === "string" && PLAUSIBLE_ID.test(givenId) ? givenId : undefined;
    const id = this.ask("id", exchange.request) ?? headerId ?? crypto.randomUUID();
    return new LoggedRequest(this, exchange, id, method, path);
  }

  /** Calls one of the user's options. If that fails, the failure is reported and the default applies. */
  ask<Name extends Callback>(name: Name, ...args: unknown[]): Result<Name> | undefined {
    const callback = this.callbacks[name];
    if (!callback) return undefined;
    return this.faults.attempt(() => {
      const result = callback(...args);
      if (isPromiseLike(result)) {
        result.then(undefined, () => {});
        throw new TypeError(`${this.owner}: ${name} must answer at once, and not be async`);
      }
      // `request.user && { userId }` may be any falsy value.
      if (!result && result !== 0) return undefined;
      return readValue<unknown>(this.owner, `the result of ${name}`, result, RESULT_RULES[name]) as Result<Name>;
    });
  }
}

/** A request whose lines have `method`, `path`, `status` and `ms`. */
export class LoggedRequest extends RequestLife {
  declare readonly id: string;
  private readonly isSkipped: boolean;

  constructor(
    private readonly options: RequestLog<unknown, unknown>,
    private readonly exchange: Exchange<unknown, unknown>,
    requestId: string,
    private readonly method: string | undefined,
    private readonly path: string,
  ) {
    super(requestId, { requestId }, exchange);
    this.isSkipped = Boolean(options.ask("skip", exchange.request, path));
  }

  protected writeClosingLine(line: RequestLine, { status, cutBy, ms, error }: Outcome): boolean {
    const { options, exchange, method, path } = this;
    if (this.isSkipped && line.fields.err === undefined) return false;
    const rank = options.ask("level", status, exchange.request, { path, ms, aborted: cutBy === "client", error });
    const level: Level | undefined = rank === undefined ? line.level : LEVELS[rank];
    if (!level || !options.logger.isEnabled(level)) return false;

    const fields: Record<string, unknown> = { method, path };
    this.addRoute(fields, exchange.route);
    if (cutBy === "server" || exchange.status !== undefined) fields.status = status;
    fields.ms = ms;
    const chosen = options.ask("fields", exchange.request, exchange.response);
    // `log` copies each object in turn, whatever its getters do. The line's own fields come last, and so they win.
    if (!this.added && !chosen) options.logger[level](line.message, Object.assign(fields, line.fields));
    else
      options.logger[level](this.added ?? {}, chosen, line.message, { requestId: this.id, ...fields, ...line.fields });
    return true;
  }

  protected writeLateLine({ level, message, fields }: RequestLine): void {
    this.options.logger[level](message, { ...this.added, method: this.method, path: this.path, ...fields });
  }
}
