import { Observable } from "rxjs";
import { runIn } from "../../src/context/context.js";
import type { Logger } from "../../src/loggers/logger.js";
import { isAbortError, statusOfError } from "../servers/request-errors.js";
import { type Answer, type Outcome, RequestLife, type RequestLine } from "../servers/request-life.js";
import type { Subscription } from "./watch-handlers.js";

const MESSAGES = { completed: "message completed", failed: "message failed", aborted: "message aborted" };

/** A message has no status, but it is judged as a request with one would be. */
class MessageAnswer implements Answer {
  status: number | undefined = undefined;
  isComplete = false;
  isAbandoned = false;

  isEffectOfLeaving(error: unknown): boolean {
    return this.isAbandoned && isAbortError(error);
  }
}

/** A message to a microservice or a gateway, which has a context and a closing line as a request does. */
export class LoggedMessage extends RequestLife {
  declare protected readonly answer: MessageAnswer;

  constructor(
    private readonly logger: Logger,
    private readonly subscription: Subscription,
  ) {
    const requestId = crypto.randomUUID();
    super(requestId, { requestId }, new MessageAnswer());
  }

  /** Runs a handler in this message's context, and ends the message with the handler's last reply. */
  handle(handler: () => Observable<unknown>): Observable<unknown> {
    return new Observable((subscriber) => {
      let hasReplied = false;
      const replies = runIn(this.context, () =>
        handler().subscribe({
          next: (reply) => {
            hasReplied = true;
            subscriber.next(reply);
          },
          error: (error: unknown) => {
            this.endWith(error);
            runIn(this.context, () => subscriber.error(error));
          },
          complete: () => {
            this.endWithStatus(200);
            subscriber.complete();
          },
        }),
      );
      return () => {
        replies.unsubscribe();
        // A transport may take only the first reply, and a stream of replies ends when its client leaves.
        if (hasReplied) return this.endWithStatus(200);
        this.answer.isAbandoned = !this.hasEnded;
        this.end({ cutBy: "client" });
      };
    });
  }

  endWith(error: unknown): void {
    this.fail(error);
    // RpcException and WsException, which have `getError`, are the replies that a handler means to give.
    this.endWithStatus(typeof Object(error).getError === "function" ? 400 : statusOfError(error));
  }

  private endWithStatus(status: number): void {
    this.answer.status = status;
    this.answer.isComplete = true;
    this.end();
  }

  protected writeClosingLine({ level, fields }: RequestLine, { status, cutBy, ms }: Outcome): boolean {
    const message = cutBy ? MESSAGES.aborted : status >= 400 ? MESSAGES.failed : MESSAGES.completed;
    this.logger[level](message, { ...this.added, ...this.subscription, ms, ...fields });
    return this.logger.isEnabled(level);
  }

  protected writeLateLine({ level, message, fields }: RequestLine): void {
    this.logger[level](message, { ...this.added, ...this.subscription, ...fields });
  }
}
