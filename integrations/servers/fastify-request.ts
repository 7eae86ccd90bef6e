import type { IncomingMessage, ServerResponse } from "node:http";
import { bindOver, enter } from "../../src/context/context.js";
import type { Level } from "../../src/events/level.js";
import type { Bindings, PinoLogger } from "../pino/pino-types.js";
import { NodeExchange } from "./node-exchange.js";
import { type Answer, type Outcome, RequestLife, type RequestLine } from "./request-life.js";

export const LIFE = Symbol("rxlog request");
export const HAS_LINES = Symbol("rxlog request lines");

/** Fastify runs no hook for an error that comes after the headers were sent. These lines are its only word of one. */
export const AFTER_HEADERS: ReadonlyMap<unknown, Level> = new Map([
  ["Promise errored, but reply.sent = true was set", "error"],
  ["response terminated with an error with headers already sent", "warn"],
]);

/** The child logger that Fastify makes for a request, or a child of that. */
export type RequestLogger = PinoLogger & { [LIFE]?: FastifyRequest | undefined };

export interface Request {
  readonly id: string;
  readonly raw: IncomingMessage;
  readonly log: RequestLogger;
  readonly routeOptions: { readonly url?: string };
  [LIFE]?: FastifyRequest;
  /** Set if Fastify has made its call for the opening line, and so `disableRequestLogging` is off for this request. */
  [HAS_LINES]?: true;
}

export interface Reply {
  readonly raw: ServerResponse;
  readonly request: Request;
  readonly log: RequestLogger;
}

/** One of Fastify's own calls about a request. */
interface Call {
  readonly log: RequestLogger;
  readonly entries: Bindings;
  readonly message: unknown;
}

/** A request whose closing line is Fastify's own, with `res` and `responseTime`. */
abstract class FastifyRequest extends RequestLife {
  /** Fastify's call for the closing line, which it makes after its `onResponse` hooks. */
  protected closingCall: Call | undefined = undefined;
  private isWriting = false;

  protected abstract readonly log: RequestLogger;

  /** Returns true if Fastify's call is not to be logged as it is. */
  protected abstract takeCall(call: Call): boolean;

  onCall(call: Call): boolean {
    if (this.isWriting) return false;
    const { log, entries, message } = call;
    const level = AFTER_HEADERS.get(message);
    if (!level) return this.takeCall(call);
    this.failAndLogOnce(entries.err, () => this.write(log, level, entries, message));
    return true;
  }

  protected writeCall({ log, entries, message }: Call, line: RequestLine, outcome: Outcome, route?: string): boolean {
    const { err, res, ...rest } = entries;
    const all: Bindings = { ...this.added };
    if (outcome.cutBy === "server") all.res = Object.create(res as object, { statusCode: { value: outcome.status } });
    else if (this.answer.status !== undefined) all.res = res;
    this.addRoute(all, route);
    Object.assign(all, rest, line.fields);
    this.write(log, line.level, all, outcome.cutBy || err ? line.message : message);
    return log.isLevelEnabled?.(line.level);
  }

  protected writeLateLine({ level, message, fields }: RequestLine): void {
    this.write(this.log, level, { ...this.added, ...fields }, message);
  }

  private write(log: RequestLogger, level: Level, entries: Bindings, message: unknown): void {
    this.isWriting = true;
    try {
      log[level](entries, message);
    } finally {
      this.isWriting = false;
    }
  }
}

/** A request that our hooks see. */
export class HookedRequest extends FastifyRequest {
  declare protected readonly answer: NodeExchange;

  constructor(
    label: string,
    private readonly reply: Reply,
  ) {
    const { id, raw } = reply.request;
    super(id, { [label]: id }, new NodeExchange(raw, reply.raw));
  }

  protected get log(): RequestLogger {
    return this.reply.log;
  }

  watch(): void {
    this.answer.watch(this, () => {
      const isCallToCome = this.answer.hasFinished && this.reply.request[HAS_LINES] && !this.closingCall;
      if (!isCallToCome) this.end(this.answer.ending);
    });
  }

  protected takeCall(call: Call): boolean {
    const { entries } = call;
    // Fastify's error handler would log a late error a second time.
    if (!("responseTime" in entries)) return this.hasTold(entries.err);
    if (this.closingCall) return false;
    if (this.hasEnded) return this.reply.request[HAS_LINES] === true;
    if (!this.answer.isComplete && !entries.err) return false;
    this.closingCall = call;
    this.fail(entries.err);
    if (this.answer.ending) this.end(this.answer.ending);
    return true;
  }

  protected writeClosingLine(line: RequestLine, outcome: Outcome): boolean {
    const { reply, log, closingCall } = this;
    if (!closingCall && !reply.request[HAS_LINES]) return false;
    const call = closingCall ?? { log, entries: { res: reply, responseTime: outcome.ms }, message: line.message };
    return this.writeCall(call, line, outcome, reply.request.routeOptions.url);
  }
}

/**
 * A request of an instance that has not announced this logger, as when only a `childLoggerFactory` uses it. All that is
 * known of it are Fastify's calls. So its context has to be entered for Fastify's caller too, and is emptied at the end.
 */
export class UnhookedRequest extends FastifyRequest {
  declare protected readonly answer: ReportedAnswer;

  constructor(
    reqId: string,
    protected readonly log: RequestLogger,
  ) {
    super(reqId, { reqId }, new ReportedAnswer());
    enter(this.context);
  }

  protected takeCall(call: Call): boolean {
    const { entries } = call;
    if (this.hasEnded) return false;
    this.fail(entries.err);
    if (!("responseTime" in entries)) return false;
    this.closingCall = call;
    this.answer.status = Object(entries.res).statusCode;
    this.end(entries.err ? { cutBy: "server" } : undefined);
    Object.assign(this.context, bindOver(this.around, {}));
    return true;
  }

  protected writeClosingLine(line: RequestLine, outcome: Outcome): boolean {
    return this.writeCall(this.closingCall!, line, outcome);
  }
}

/** An answer that is known only from Fastify's closing call. */
class ReportedAnswer implements Answer {
  status: number | undefined = undefined;
  readonly isComplete = false;

  isEffectOfLeaving(): boolean {
    return false;
  }
}
