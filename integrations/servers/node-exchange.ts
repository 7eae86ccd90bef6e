import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import { builtin } from "../../src/runtime/builtin.js";
import { errorCode } from "../../src/runtime/error-code.js";
import { isAbortError } from "./request-errors.js";
import type { CutBy, Ending, RequestLife } from "./request-life.js";
import type { Exchange } from "./request-log.js";

/** The codes of a socket's error that the client or the network caused. */
const CLIENT_FAULT = /^(?:ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|EHOSTUNREACH|HPE_|ERR_SSL_|ERR_HTTP_REQUEST_TIMEOUT)/;

const EXCHANGE = Symbol("rxlog exchange");

/** Only a response of HTTP/2 has `stream`. */
type Response = ServerResponse & { err?: unknown; stream?: Readable; [EXCHANGE]?: NodeExchange };

/** `response.err = error` is how pino-http's users and Koa's recipe hand over an error, also after the end. */
const ERR_PROPERTY: PropertyDescriptor = {
  configurable: true,
  get(this: Response) {
    return this[EXCHANGE]!.handedOver;
  },
  set(this: Response, error: unknown) {
    this[EXCHANGE]!.handOver(error);
  },
};

/** A request and its response in Node. It finds out how the answer ends, and whose doing that is. */
export class NodeExchange implements Exchange<IncomingMessage, ServerResponse> {
  handedOver: unknown = undefined;
  /** Set by the adapter of Express or Nest. */
  findRoute: (() => string | undefined) | undefined = undefined;
  /** Whether the response has emitted `finish`, which it may do although the client has left. */
  hasFinished = false;
  /** Set once the response has finished or closed. */
  ending: Ending | undefined = undefined;

  private life: RequestLife | undefined = undefined;
  /** The exchange of another logger that watches the same response. */
  private earlier: NodeExchange | undefined = undefined;
  /** The stream that is being piped into the response. */
  private source: Readable | undefined = undefined;
  private leftEarly = false;
  /** Set once the connection has gone, after which a status that the application still sets reaches nobody. */
  private sent: { readonly status: number | undefined } | undefined = undefined;
  // Taken now, because `stream.pipeline` removes the socket from a request that it destroys.
  private readonly socket: Socket | undefined;

  constructor(
    readonly request: IncomingMessage,
    readonly response: Response,
    readonly logger?: object,
  ) {
    this.socket = request.socket;
  }

  /** The exchanges that watch a response, one for each logger, the latest first. */
  static of(response: Response): NodeExchange[] {
    const exchanges = [];
    for (let each = response[EXCHANGE]; each; each = each.earlier) exchanges.push(each);
    return exchanges;
  }

  get status(): number | undefined {
    if (this.sent) return this.sent.status;
    return this.response.headersSent ? this.response.statusCode : undefined;
  }

  get route(): string | undefined {
    return this.findRoute?.();
  }

  get isComplete(): boolean {
    return this.ending !== undefined || this.response.writableEnded;
  }

  isEffectOfLeaving(error: unknown): boolean {
    if (!this.hasClientLeft()) return false;
    return error === this.socket?.errored || error === this.request.errored || isAbortError(error);
  }

  /** Call it in the request's context. `onOver` is called once, when the response has finished or closed. */
  watch(life: RequestLife, onOver: () => void): void {
    const { request, response } = this;
    const { err } = response;
    this.life = life;
    this.earlier = response[EXCHANGE];
    response[EXCHANGE] = this;
    if (!this.earlier) Object.defineProperty(response, "err", ERR_PROPERTY);
    this.handOver(err);

    // A request's events come from its connection, which is outside the context and may serve other requests.
    const scope = new (builtin("async_hooks")!.AsyncResource)("rxlog");
    const emitOnRequest = request.emit as (...args: unknown[]) => boolean;
    const emitOnResponse = response.emit as (...args: unknown[]) => boolean;
    const emitWatched = (...args: unknown[]): boolean => {
      const [name, detail] = args;
      if (name === "pipe") this.source = detail as Readable;
      if (this.ending || (name !== "finish" && name !== "close")) return emitOnResponse.apply(response, args);
      this.settle(name === "finish");
      // The listeners of `finish` may still add to the line. Those of `close` react to the end, so they come after it.
      if (name === "close") onOver();
      try {
        return emitOnResponse.apply(response, args);
      } finally {
        if (name === "finish") onOver();
      }
    };
    request.emit = (...args: unknown[]) => {
      if (args[0] === "aborted" && this.socket?.destroyed) this.sent = { status: this.status };
      return scope.runInAsyncScope(emitOnRequest, request, ...args);
    };
    response.emit = (...args: unknown[]) => scope.runInAsyncScope(emitWatched, undefined, ...args);

    // The client may have left during an earlier middleware.
    if (response.closed) {
      this.settle(response.writableFinished);
      onOver();
    }
  }

  handOver(error: unknown): void {
    this.handedOver = error;
    this.life!.fail(error);
    this.earlier?.handOver(error);
  }

  private settle(hasFinished: boolean): void {
    const { response, socket, source } = this;
    // Node also emits `finish` when the last write has failed, and HTTP/2 when the stream has been reset.
    const isWhole = hasFinished && !socket?.errored && !this.wasReset();
    this.leftEarly = !isWhole && this.hasClientLeft();
    // An application may end the response in good order after the stream that fed it has failed halfway.
    const sourceError = !isWhole || source?.readableDidRead ? source?.errored : undefined;
    const cause = this.leftEarly ? undefined : (sourceError ?? this.destroyedWith() ?? socket?.errored ?? undefined);

    let cutBy: CutBy;
    if (cause !== undefined) cutBy = "server";
    else if (isWhole || this.isEventStream()) cutBy = undefined;
    else cutBy = !this.leftEarly && socket?.destroyed ? "server" : "client";
    this.hasFinished = hasFinished;
    this.sent = { status: isWhole ? response.statusCode : this.status };
    this.ending = { cutBy, cause };
  }

  /** The error that the application passed to `response.destroy`, as `stream.pipeline` does. */
  private destroyedWith(): unknown {
    return this.response.errored ?? this.response.stream?.errored;
  }

  private wasReset(): boolean {
    return this.request.httpVersionMajor === 2 && this.request.aborted;
  }

  private hasClientLeft(): boolean {
    if (this.ending) return this.leftEarly;
    if (this.destroyedWith()) return false;
    return this.wasReset() || this.socket?.readableEnded || CLIENT_FAULT.test(errorCode(this.socket?.errored) ?? "");
  }

  /** An event stream has no end of its own, so it is complete whenever its connection closes. */
  private isEventStream(): boolean {
    const { response } = this;
    // `getHeader` does not know the headers that were given to `writeHead` alone.
    const head = (response as { _header?: string })._header ?? `content-type: ${response.getHeader?.("content-type")}`;
    return response.headersSent && /^content-type: *text\/event-stream/im.test(head);
  }
}
