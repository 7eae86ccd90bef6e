import { errorCode } from "../runtime/error-code.js";
import { messageOf } from "../runtime/message-of.js";
import { reportDropped, reportFailure } from "./diagnostics.js";

/** Failures that differ each time, as by an id in their message, are still one lasting fault. */
const MAX_FAULTS = 10;

/** Reports a lasting fault, such as a full disk, once rather than for each attempt. Every lost event is counted. */
export class FaultReporter {
  /** When the first failure since the last success came, in milliseconds since the epoch. */
  failingSince: number | undefined = undefined;
  /** The faults since the last success. */
  private readonly known = new Set<string>();

  constructor(private readonly source: string) {}

  failed(error: unknown, lost = 0): void {
    const { size } = this.known;
    this.failingSince ??= Date.now();
    if (size < MAX_FAULTS && this.known.add(identityOf(error)).size > size) reportFailure(this.source, error);
    this.lost(lost);
  }

  /** Runs a task whose failure costs no event. */
  attempt<T>(task: () => T): T | undefined {
    try {
      return task();
    } catch (error) {
      return void this.failed(error);
    }
  }

  lost(count: number): void {
    reportDropped(this.source, count);
  }

  succeeded(): void {
    if (this.failingSince === undefined) return;
    this.failingSince = undefined;
    this.known.clear();
  }
}

/** An error's code, or else its message and the place that made it. */
function identityOf(error: unknown): string {
  try {
    return errorCode(error) ?? messageOf(error) + /\n\s+at .*/.exec(String((error as Error).stack));
  } catch {
    return messageOf(error);
  }
}
