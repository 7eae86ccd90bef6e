import { type Context, requestContext, runIn } from "../../src/context/context.js";
import { announceRequestEnd } from "../../src/context/request-ends.js";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import { aLevel, type LevelName, LEVELS } from "../../src/events/level.js";
import type { Logger } from "../../src/loggers/logger.js";
import { aLogger } from "../../src/loggers/node-of.js";
import { readOptions, readValue } from "../../src/options/read-options.js";
import { accepting, aFunction } from "../../src/options/rule.js";
import { log } from "../../src/root/log.js";

export interface RequestOptions<Request> {
  /** `log` by default. */
  readonly logger?: Logger;
  /** The header that brings a request's id in and takes it back out, or `false` for none. `"x-request-id"` by default. */
  readonly idHeader?: string | false;
  /** The level of a finished request, or `"off"`. By default error from 500, warn from 400, and info below. */
  level?(status: number, request: Request): LevelName;
}

/** One request that is being served. */
export interface Served {
  readonly requestId: string;
  readonly context: Context;
  /** Logs its closing line. With `aborted`, the client did not get the whole answer. */
  close(status: number | undefined, outcome?: { readonly aborted?: boolean; readonly error?: unknown }): void;
}

/** An incoming id is untrusted text. Unless it looks like an id, the request gets a new one. */
const PLAUSIBLE_ID = /^[\w.:@=+/-]{1,128}$/;

const byStatus = (status: number): LevelName => (status >= 500 ? "error" : status >= 400 ? "warn" : "info");

const aHeader = /* @__PURE__ */ accepting<string | false>(
  "a header's name, or false",
  (value) => value === false || (typeof value === "string" && /^[\w-]+$/.test(value)),
);

/** What the server adapters share: the options, a request's id and context, and its one closing line. */
export class RequestLog<Request> {
  readonly logger: Logger;
  readonly idHeader: string | false;
  private readonly level: NonNullable<RequestOptions<Request>["level"]>;

  constructor(
    private readonly owner: string,
    options: RequestOptions<Request>,
  ) {
    const given = readOptions(owner, options, {
      logger: aLogger,
      idHeader: aHeader,
      level: aFunction<typeof this.level>(),
    });
    this.logger = given.logger ?? log;
    this.idHeader = given.idHeader ?? "x-request-id";
    this.level = given.level ?? byStatus;
  }

  /** `path` is without the query, which often holds secrets. */
  open(request: Request, method: string | undefined, path: string | undefined, givenId: unknown): Served {
    const started = performance.now();
    const requestId = typeof givenId === "string" && PLAUSIBLE_ID.test(givenId) ? givenId : crypto.randomUUID();
    const context = requestContext({ requestId });
    const close: Served["close"] = (status, { aborted, error = context.request!.error } = {}) => {
      const fields = { method, path, status, ms: Math.round((performance.now() - started) * 1000) / 1000 };
      const failure = error !== undefined && (aborted || status! >= 500) ? { err: error } : {};
      const level = aborted ? "warn" : LEVELS[this.rankOf(status!, request)];
      const [message, more] = aborted ? ["request aborted", { aborted }] : ["request completed", {}];
      if (level) runIn(context, () => this.logger[level](message, { ...fields, ...more, ...failure }));
      announceRequestEnd(requestId);
    };
    return { requestId, context, close };
  }

  private rankOf(status: number, request: Request): number {
    try {
      return readValue(this.owner, "the result of level", this.level(status, request), aLevel);
    } catch (error) {
      reportFailure(this.owner, error);
      return aLevel.read(byStatus(status))!;
    }
  }
}
