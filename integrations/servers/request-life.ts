import {
  bindOver,
  type Context,
  contextAroundRequest,
  presentContext,
  requestOf,
  type RequestState,
  runIn,
} from "../../src/context/context.js";
import { announceRequestEnd } from "../../src/context/request-ends.js";
import type { Level } from "../../src/events/level.js";
import type { Fields } from "../../src/events/log-event.js";
import { reasonOf, statusOfError } from "./request-errors.js";

/** How far the answer has come, as the transport sees it. */
export interface Answer {
  /** The status, once it has been sent. */
  readonly status: number | undefined;
  /** Whether the application has handed over all of the answer. */
  readonly isComplete: boolean;
  /** Whether an error says no more than that the client has left. */
  isEffectOfLeaving(error: unknown): boolean;
}

/** Who ended the exchange: nobody, as the answer was whole; the client, by leaving; or the server, by breaking it off. */
export type CutBy = undefined | "client" | "server";

export interface Ending {
  readonly cutBy: CutBy;
  /** The error that broke off the answer, if the transport knows one. */
  readonly cause?: unknown;
}

/** What came of a request. */
export interface Outcome {
  /** The status that was sent, or 499 if the client left before one was, or 500 if the server broke off the answer. */
  readonly status: number;
  readonly cutBy: CutBy;
  readonly ms: number;
  /** The last error that the request met, also if it recovered. */
  readonly error: unknown;
}

/** A line about a request, without the fields that name the request. */
export interface RequestLine {
  readonly level: Level;
  readonly message: string;
  readonly fields: Record<string, unknown>;
}

/** nginx's status for a client that left before the answer. */
export const CLIENT_LEFT = 499;

const MESSAGES = { client: "request aborted", server: "request failed" };

const WHOLE: Ending = { cutBy: undefined };

const NO_ERRORS: readonly unknown[] = [];

/**
 * The life of a request, for every adapter: it starts, it may fail, the client may leave, and it ends once. The end has
 * the one closing line. An error that comes too late for that line has a line of its own.
 */
export abstract class RequestLife implements RequestState {
  readonly around = contextAroundRequest();
  readonly context: Context;
  added: Fields | undefined = undefined;
  /** An error that the application has logged. It explains a 500 that has no other error. */
  loggedError: unknown = undefined;
  protected hasEnded = false;

  private readonly started = performance.now();
  private failure: unknown = undefined;
  private failedMidAnswer = false;
  private errorsSeen = NO_ERRORS;
  private errorsAfterAnswer = NO_ERRORS;
  private errorsTold = NO_ERRORS;
  private afterEnd: (() => void) | undefined = undefined;

  constructor(
    readonly id: string | number,
    fields: object,
    protected readonly answer: Answer,
  ) {
    const { fields: all, size } = bindOver(this.around, fields);
    this.context = { fields: all, size, level: this.around?.level, outer: undefined, request: this };
  }

  /** Logs the closing line. Returns false if the request is to have none. */
  protected abstract writeClosingLine(line: RequestLine, outcome: Outcome): boolean;

  protected abstract writeLateLine(line: RequestLine): void;

  get error(): unknown {
    return this.failure;
  }

  set error(error: unknown) {
    this.fail(error);
  }

  fail(error: unknown): void {
    if (error === undefined || error === null || this.errorsSeen.includes(error)) return;
    this.errorsSeen = [...this.errorsSeen, error];
    if (this.answer.isEffectOfLeaving(error)) return this.markTold(error);
    if (this.hasEnded) {
      this.tellLateError(error);
      return announceRequestEnd(this.id);
    }
    const { status, isComplete } = this.answer;
    const isSuccess = status !== undefined && status < 400;
    if (isComplete && (isSuccess || this.failure !== undefined)) {
      this.errorsAfterAnswer = [...this.errorsAfterAnswer, error];
    } else {
      this.failure = error;
      this.failedMidAnswer = isSuccess;
    }
  }

  end({ cutBy, cause }: Ending = WHOLE): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    if (cause !== undefined) {
      this.failure ??= cause;
      this.errorsSeen = [...this.errorsSeen, cause];
    }
    const outcome = this.outcomeOf(this.failedMidAnswer ? "server" : cutBy);
    const line = this.closingLineOf(outcome);
    const isWritten = runIn(this.context, () => this.writeClosingLine(line, outcome));
    if (isWritten && line.fields.err !== undefined) this.markTold(outcome.error);
    for (const error of this.errorsAfterAnswer) if (error !== outcome.error) this.tellLateError(error);
    this.afterEnd?.();
    announceRequestEnd(this.id);
  }

  /** Whether one of this request's lines has told of an error, or of the client's leaving that caused it. */
  hasTold(error: unknown): boolean {
    return this.errorsTold.includes(error);
  }

  /** Fails with an error that a framework is about to log, and lets the framework do so only if no line of ours has it. */
  failAndLogOnce(error: unknown, logByFramework: () => void): void {
    this.fail(error);
    const earlier = this.afterEnd;
    const logUnlessTold = (): void => {
      earlier?.();
      if (!this.hasTold(error)) runIn(this.context, logByFramework);
    };
    if (this.hasEnded) logUnlessTold();
    else this.afterEnd = logUnlessTold;
  }

  /** Adds the framework's route to a line's fields, unless the application has named one with `addContext`. */
  protected addRoute(fields: Record<string, unknown>, route: string | undefined): void {
    if (route !== undefined && (this.added?.route ?? this.context.fields.route) === undefined) fields.route = route;
  }

  private markTold(error: unknown): void {
    this.errorsTold = [...this.errorsTold, error];
  }

  private outcomeOf(cutBy: CutBy): Outcome {
    const status = cutBy === "server" ? 500 : (this.answer.status ?? CLIENT_LEFT);
    const error = this.failure ?? (status >= 500 ? this.loggedError : undefined);
    return { status, cutBy, error, ms: Math.round((performance.now() - this.started) * 1000) / 1000 };
  }

  private closingLineOf({ status, cutBy, error }: Outcome): RequestLine {
    const fields: Record<string, unknown> = {};
    // A client that leaves does not make the server's error a smaller one.
    const blame = status === CLIENT_LEFT && error !== undefined ? statusOfError(error) : status;
    if (cutBy === "client") fields.aborted = true;
    if (cutBy === "server" && this.answer.status !== undefined) fields.sentStatus = this.answer.status;
    if (cutBy === "server" && error === undefined) fields.reason = "the server closed the connection";
    if (error !== undefined && blame >= 400) fields.err = blame >= 500 ? error : reasonOf(error);
    const level = blame >= 500 ? "error" : blame >= 400 || cutBy ? "warn" : "info";
    return { level, message: cutBy ? MESSAGES[cutBy] : "request completed", fields };
  }

  private tellLateError(error: unknown): void {
    const isServerError = statusOfError(error) >= 500;
    const line: RequestLine = {
      level: isServerError ? "error" : "warn",
      message: "error after the request ended",
      fields: { err: isServerError ? error : reasonOf(error) },
    };
    this.markTold(error);
    runIn(this.context, () => this.writeLateLine(line));
  }
}

/** The request that the running work belongs to, if an adapter of this copy of the package serves it. */
export function presentRequest(): RequestLife | undefined {
  const request = requestOf(presentContext());
  return request instanceof RequestLife ? request : undefined;
}
