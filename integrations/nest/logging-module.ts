import { type DynamicModule, type FactoryProvider, Inject, Module, type ModuleMetadata } from "@nestjs/common";
import { APP_INTERCEPTOR, ApplicationConfig, HttpAdapterHost, ModulesContainer } from "@nestjs/core";
import type { Fastify, RequestHook } from "../servers/fastify-watch.js";
import { NodeExchange } from "../servers/node-exchange.js";
import { filterFor, interceptor, logMessagesTo, stopLoggingMessagesTo } from "./enhancers.js";
import { LOGGER, namedLogger } from "./inject-logger.js";
import { type LoggingOptions, NestLogging } from "./nest-logging.js";
import { watchHandlers } from "./watch-handlers.js";

export interface LoggingAsyncOptions extends Pick<ModuleMetadata, "imports">, Pick<FactoryProvider, "inject"> {
  useFactory(...injected: never[]): LoggingOptions | Promise<LoggingOptions>;
}

/**
 * Gives an application Nest's own lines, an injectable logger, a line and a context for each request and message, and
 * a drain at shutdown. It is global, so import it once.
 *
 * @example imports: [LoggingModule.forRoot({ operators: [redact(), toConsole()] })]
 */
export class LoggingModule {
  private isMounted = false;

  constructor(
    private readonly logging: NestLogging,
    private readonly host: HttpAdapterHost,
    private readonly config: ApplicationConfig,
    modules: ModulesContainer,
  ) {
    if (logging.requestLogger) {
      logMessagesTo(this, logging.requestLogger);
      watchHandlers(modules, interceptor, filterFor);
    }
    // Before Nest adds its body parser and CORS, so that a request which those answer has its line too.
    if (host.httpAdapter?.getType() === "express") this.mount();
    else if (host.httpAdapter?.getType() === "fastify") this.addFastifyHook();
  }

  static forRoot(options: LoggingOptions = {}): DynamicModule {
    const logging = new NestLogging(options).standBy();
    return moduleWith({ provide: NestLogging, useFactory: () => logging.start() });
  }

  static forRootAsync({ imports = [], inject = [], useFactory }: LoggingAsyncOptions): DynamicModule {
    const start = async (...injected: unknown[]): Promise<NestLogging> =>
      new NestLogging(await useFactory(...(injected as never[]))).start();
    return { ...moduleWith({ provide: NestLogging, inject, useFactory: start }), imports };
  }

  configure(): void {
    this.mount();
    // For the errors that belong to no handler, such as a middleware's. Nest asks the last global filter first, and by
    // now the application has added its own.
    if (this.logging.middleware) this.config.addGlobalFilter(filterFor(undefined));
  }

  onApplicationShutdown(signal?: string): Promise<void> {
    stopLoggingMessagesTo(this);
    return this.logging.drain(signal);
  }

  /** On the adapter itself, since a route pattern would miss what lies outside a global prefix. */
  private mount(): void {
    if (this.isMounted || !this.logging.middleware) return;
    this.isMounted = true;
    this.host.httpAdapter.use(this.logging.middleware);
  }

  /** Middleware does not know the route, and comes after CORS. It is mounted as well, since it may come before this hook. */
  private addFastifyHook(): void {
    const { middleware } = this.logging;
    if (!middleware) return;
    const hook: RequestHook = (request, reply, done) =>
      middleware(request.raw, reply.raw, () => {
        for (const exchange of NodeExchange.of(reply.raw)) exchange.findRoute = () => request.routeOptions.url;
        done();
      });
    this.host.httpAdapter.getInstance<Fastify>().addHook("onRequest", hook);

    // Since version 11, the adapter has room for one hook that runs before all others.
    const adapter = this.host.httpAdapter as {
      onRequestHook?: RequestHook;
      setOnRequestHook?(hook: RequestHook): void;
    };
    const earlier = adapter.onRequestHook;
    adapter.setOnRequestHook?.((request, reply, done) =>
      hook(request, reply, earlier ? () => earlier(request, reply, done) : done),
    );
  }
}

// By hand, so that the build needs no setting for decorators.
Module({})(LoggingModule);
Inject(NestLogging)(LoggingModule, undefined, 0);
Inject(HttpAdapterHost)(LoggingModule, undefined, 1);
Inject(ApplicationConfig)(LoggingModule, undefined, 2);
Inject(ModulesContainer)(LoggingModule, undefined, 3);

function moduleWith(logging: FactoryProvider<NestLogging>): DynamicModule {
  const logger = { provide: LOGGER, inject: [NestLogging], useFactory: (started: NestLogging) => started.logger };
  return {
    module: LoggingModule,
    global: true,
    providers: [logging, logger, namedLogger, { provide: APP_INTERCEPTOR, useValue: interceptor }],
    exports: [logger, namedLogger],
  };
}
