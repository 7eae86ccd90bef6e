import {
  DestroyRef,
  type EnvironmentProviders,
  ErrorHandler,
  inject,
  makeEnvironmentProviders,
  PLATFORM_ID,
  provideEnvironmentInitializer,
} from "@angular/core";
import type { Observable, OperatorFunction } from "rxjs";
import { endable } from "../../operators/endable.js";
import { singleton } from "../../operators/singleton.js";
import { pageUrls } from "../../sinks/http/page-urls.js";
import type { Acceptable, LogEvent } from "../../src/events/log-event.js";
import { chain, checkOperators } from "../../src/runtime/chain.js";
import type { Logger } from "../../src/loggers/logger.js";
import { readValue } from "../../src/options/read-options.js";
import { aFunction, listOf } from "../../src/options/rule.js";
import { injectLogger } from "./inject-logger.js";
import { LoggingErrorHandler } from "./logging-error-handler.js";

// At import, since an application builds its sinks before it calls us.
pageUrls.areExpected = true;

/**
 * Subscribes the application's logger to these operators, and has it log the errors that reach Angular. On the server,
 * all requests share one pipeline, and a sink with a relative URL sends nothing.
 *
 * @example providers: [provideLogging(redact(), toConsole(), levelAtLeast("warn"), toHttp("/logs"))]
 */
export function provideLogging(...operators: OperatorFunction<LogEvent, Acceptable>[]): EnvironmentProviders {
  readValue("provideLogging", "operators", operators, listOf(aFunction()));
  checkOperators(operators);
  const served = new WeakSet<Logger>();
  const subscribe = (start: Observable<LogEvent>): void => void start.pipe(chain(operators)).subscribe();

  function start(): void {
    const logger = injectLogger();
    if (operators.length === 0) return;
    if (inject(PLATFORM_ID, { optional: true }) !== "server") {
      const life = inject(DestroyRef);
      // A completion, unlike an unsubscribe, lets operators such as `batch` pass on what they hold.
      subscribe(logger.events$.pipe(endable((end) => life.onDestroy(end))));
    } else if (!served.has(logger) && served.add(logger)) subscribe(logger.events$.pipe(singleton("provideLogging")));
  }
  return makeEnvironmentProviders([
    provideEnvironmentInitializer(start),
    { provide: ErrorHandler, useFactory: () => new LoggingErrorHandler() },
  ]);
}
