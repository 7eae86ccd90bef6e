/**
 * What a transport can say about a failure. `POLICY` in send-policy.ts decides what follows from each.
 *
 * About the receiver's state: it is `unavailable` for now, or `misconfigured` until somebody sets it right.
 * About the events: they are `refused`.
 * Unknown: a `badRequest`, a `serverError`, or `noAnswer` to a request that went out.
 */
export type FailureKind = "unavailable" | "misconfigured" | "refused" | "badRequest" | "serverError" | "noAnswer";

export interface FailureDetails {
  /** The error to report in place of this one, such as what a user's function has thrown. */
  readonly cause?: unknown;
  readonly code?: string | undefined;
  /** Failures of one reason share their count of tries. The code or the message by default. */
  readonly reason?: string;
  /** How many more tries it is worth without a spool, where the protocol differs from the policy. */
  readonly retries?: number | undefined;
  /** The milliseconds that the receiver asked for. */
  readonly wait?: number | undefined;
  /** The reply has named these very events, or its protocol forbids sending a part of them. So they are not halved. */
  readonly isIndivisible?: boolean;
  /** The request was too large, as the next one of that size would be. */
  readonly isTooLarge?: boolean;
}

/** Why a transport could not send some events. */
export class SendError extends Error {
  readonly code: string | undefined;
  // Private, so that a diagnostic shows only the message and the code.
  readonly #kind: FailureKind;
  readonly #details: FailureDetails;

  constructor(kind: FailureKind, message: string, details: FailureDetails = {}) {
    super(message);
    this.code = details.code;
    this.#kind = kind;
    this.#details = details;
  }

  get kind(): FailureKind {
    return this.#kind;
  }

  get details(): FailureDetails {
    return this.#details;
  }

  get reason(): string {
    return this.#details.reason ?? this.code ?? this.message;
  }

  /** The error for `diagnostics$`. */
  get reported(): unknown {
    return "cause" in this.#details ? this.#details.cause : this;
  }
}

/** Anything else that a transport throws is a fault that no further try can cure. */
export function asSendError(error: unknown): SendError {
  return error instanceof SendError ? error : new SendError("refused", "", { cause: error, isIndivisible: true });
}

/** Settles as `work` does, or rejects when the signal aborts. It is for users' functions, which may not heed one. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
