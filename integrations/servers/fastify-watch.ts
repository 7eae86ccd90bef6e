import { read } from "../../src/capture/read.js";
import { presentContext, runIn } from "../../src/context/context.js";
import { builtin } from "../../src/runtime/builtin.js";
import type { Interceptor } from "../pino/heritage.js";
import { PinoAdapter } from "../pino/pino-adapter.js";
import type { Bindings } from "../pino/pino-types.js";
import {
  HAS_LINES,
  HookedRequest,
  LIFE,
  AFTER_HEADERS,
  type Reply,
  type Request,
  type RequestLogger,
  UnhookedRequest,
} from "./fastify-request.js";

export type RequestHook = (request: Request, reply: Reply, done: () => void) => void;

/** As much of a Fastify instance as is needed. */
export interface Fastify {
  readonly log: unknown;
  addHook(name: "onRequest", hook: RequestHook): unknown;
  addHook(name: "onError", hook: (request: Request, reply: Reply, error: unknown, done: () => void) => void): unknown;
}

/** Fastify announces each new instance on this channel. Its logger alone would learn too little of a request. */
const CHANNEL = "fastify.initialization";

let isSubscribed = false;

function onInstance(message: unknown): void {
  const { fastify } = message as { fastify: Fastify };
  const interceptor = PinoAdapter.interceptorOf(fastify.log);
  if (interceptor instanceof FastifyWatch) interceptor.addHooks(fastify);
}

/** Follows the requests of the Fastify instances that have one `forFastify` logger. */
export class FastifyWatch implements Interceptor {
  private hasHooks = false;

  constructor() {
    if (!isSubscribed) builtin("diagnostics_channel")?.subscribe(CHANNEL, onInstance);
    isSubscribed = true;
  }

  addHooks(fastify: Fastify): void {
    this.hasHooks = true;
    let label: string | undefined;
    fastify.addHook("onRequest", (request, reply, done) => {
      const { log, id } = request;
      // The name of the id's field is Fastify's option `requestIdLogLabel`.
      label ??= Object.entries(log.bindings?.() ?? {}).findLast(([, value]) => value === id)?.[0] ?? "reqId";
      const life = new HookedRequest(label, reply);
      request[LIFE] = life;
      if (log !== fastify.log) log[LIFE] = life;
      runIn(life.context, () => {
        life.watch();
        done();
      });
    });
    fastify.addHook("onError", (request, _reply, error, done) => {
      request[LIFE]?.fail(error);
      done();
    });
  }

  onChild(parent: RequestLogger, child: RequestLogger, { reqId }: Bindings): void {
    child[LIFE] = parent[LIFE];
    if (!child[LIFE] && !this.hasHooks && reqId !== undefined)
      child[LIFE] = new UnhookedRequest(reqId as string, child);
  }

  onCall(log: RequestLogger, [first, message]: readonly unknown[]): boolean {
    if (typeof first !== "object" || first === null) return false;
    const req = read(first, "req") as Request | undefined;
    if (req && message === "incoming request") Reflect.set(Object(req), HAS_LINES, true);
    const res = read(first, "res") as Partial<Reply> | undefined;
    const life = res ? (res.request?.[LIFE] ?? log[LIFE]) : AFTER_HEADERS.has(message) && log[LIFE];
    return life ? life.onCall({ log, entries: first as Bindings, message }) : false;
  }

  /** `request.log` has the request's context also where no context is present, as in a shared emitter's listener. */
  write(log: RequestLogger, write: () => void): void {
    const life = log[LIFE];
    if (life && !presentContext()) runIn(life.context, write);
    else write();
  }
}
