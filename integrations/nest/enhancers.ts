import type { ExceptionFilter, NestInterceptor } from "@nestjs/common";
import { tap } from "rxjs";
import { failRequest, presentContext } from "../../src/context/context.js";
import type { Logger } from "../../src/loggers/logger.js";
import { presentRequest } from "../servers/request-life.js";
import { LoggedMessage } from "./logged-message.js";
import { spyingFilter, subscriptionOf } from "./watch-handlers.js";

/** The interceptor and the filters stay on their classes, and so they serve the latest application of the process. */
let latest: { readonly application: object; readonly logger: Logger } | undefined;

export function logMessagesTo(application: object, logger: Logger): void {
  latest = { application, logger };
}

export function stopLoggingMessagesTo(application: object): void {
  if (latest?.application === application) latest = undefined;
}

function startMessage(handler: object | undefined): LoggedMessage | undefined {
  const subscription = handler && subscriptionOf(handler);
  return latest && subscription && new LoggedMessage(latest.logger, subscription);
}

/** A microservice runs the interceptor twice for a message: as a global one, and as its class's. */
const intercepted = new WeakSet<object>();

/** Gives a message its context and line. For a request, it sees the errors that reach no filter, as an event stream's. */
export const interceptor: NestInterceptor = {
  intercept(execution, next) {
    if (intercepted.has(execution)) return next.handle();
    const message = execution.getType() === "http" ? undefined : startMessage(execution.getHandler());
    if (message) {
      intercepted.add(execution);
      return message.handle(() => next.handle());
    }
    const context = presentContext();
    return next.handle().pipe(tap({ error: (error: unknown) => failRequest(error, context) }));
  },
};

/** Tells a request of the errors that reach a handler's filters, also those of guards, which no interceptor sees. */
export function filterFor(handler: object | undefined): ExceptionFilter {
  return spyingFilter((error) => {
    const request = presentRequest();
    if (request) request.fail(error);
    // A guard has refused a message before the interceptor could start it.
    else startMessage(handler)?.endWith(error);
  });
}
