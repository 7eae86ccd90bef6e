import { Logger as NestLogger, type LogLevel } from "@nestjs/common";
import type { OperatorFunction } from "rxjs";
import { singleton } from "../../operators/singleton.js";
import { toConsole } from "../../sinks/console/to-console.js";
import { reportFailure } from "../../src/diagnostics/diagnostics.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { chain, checkOperators } from "../../src/runtime/chain.js";
import { exitBy } from "../../src/lifecycle/exit.js";
import { flush } from "../../src/lifecycle/flush.js";
import { drainOperators } from "../../src/lifecycle/rxjs/drain-at-end.js";
import type { Logger } from "../../src/loggers/logger.js";
import { aLogger } from "../../src/loggers/node-of.js";
import { aDuration, type Duration } from "../../src/options/quantities.js";
import { readOptions } from "../../src/options/read-options.js";
import { aFunction, anObject, either, listOf, oneOf } from "../../src/options/rule.js";
import { log } from "../../src/root/log.js";
import { forNest } from "../servers/for-nest.js";
import { logRequests, type RequestLogOptions } from "../servers/log-requests.js";

type Operator = OperatorFunction<LogEvent, Acceptable>;

export interface LoggingOptions {
  /** The pipeline. `[toConsole()]` by default, and `[]` if you subscribe elsewhere. */
  readonly operators?: readonly Operator[];
  /** `log` by default. */
  readonly logger?: Logger;
  /** The options of `logRequests`, or `false` for no lines and no context for requests and messages. */
  readonly requests?: RequestLogOptions | false;
  /** How long a shutdown waits for the sinks. 5 seconds by default. */
  readonly linger?: Duration;
}

const OWNER = "LoggingModule";

/** What Nest keeps to itself: the service that it logs to, and the levels that `NestFactory.create` was given. */
const nest = NestLogger as unknown as { readonly staticInstanceRef?: object; readonly logLevels?: LogLevel[] };

/** The logging of one application. */
export class NestLogging {
  readonly logger: Logger;
  readonly middleware: ReturnType<typeof logRequests> | undefined;
  /** The logger of the lines for requests and messages, unless those are off. */
  readonly requestLogger: Logger | undefined;
  private readonly operators: readonly Operator[];
  private readonly linger: number;

  constructor(options: LoggingOptions) {
    const given = readOptions(OWNER, options, {
      operators: listOf(aFunction<Operator>()),
      logger: aLogger,
      requests: either(oneOf([false]), anObject<RequestLogOptions>()),
      linger: aDuration,
    });
    const { logger = log, operators = [toConsole()], requests = {}, linger = 5000 } = given;
    checkOperators(operators);
    this.middleware = requests ? logRequests({ logger, ...requests }) : undefined;
    this.requestLogger = requests ? (requests.logger ?? logger) : undefined;
    this.logger = logger;
    this.operators = operators;
    this.linger = linger;
  }

  /** Nest logs its first line before it makes any provider, so that line starts the pipeline. */
  standBy(): this {
    const service = forNest(this.logger);
    const starting = Object.entries(service).map(([name, method]) => [
      name,
      (...args: never[]) => (this.subscribe(), (method as (...args: never[]) => void)(...args)),
    ]);
    NestLogger.overrideLogger(Object.fromEntries(starting));
    return this;
  }

  start(): this {
    this.subscribe();
    // With `logger: false`, the application has asked for none of Nest's lines.
    if (!nest.staticInstanceRef) return this;
    const service = forNest(this.logger);
    if (nest.logLevels) service.setLogLevels!(nest.logLevels);
    NestLogger.overrideLogger(service);
    // With `bufferLogs`, Nest would hold its lines until the application listens, which some never do.
    NestLogger.flush();
    return this;
  }

  /** The pipeline stays, for what is logged after `close`. After a signal, Nest ends the process with no exit listener run. */
  async drain(signal: string | undefined): Promise<void> {
    if (signal) drainOperators();
    await flush({ timeout: this.linger }).catch((error: unknown) => reportFailure(OWNER, error));
    if (signal) exitBy(() => {});
  }

  /** The pipeline of an earlier application, as in a suite of tests, ends. */
  private subscribe(): void {
    const { operators, logger } = this;
    if (operators.length === 0 || owners.get(logger) === this) return;
    owners.set(logger, this);
    logger.events$.pipe(singleton(`${OWNER} ${logger.name}`), chain(operators)).subscribe();
  }
}

const owners = new WeakMap<Logger, NestLogging>();
