import { type ContextOptions, innerContext, readContextOptions, runIn } from "./context.js";

/**
 * Runs a function with fields that every logger adds to its events, in that function and in all the asynchronous
 * work that it starts. Contexts nest, and the innermost field wins. The fields are captured with the options of `log`.
 *
 * @example withContext({ jobId: job.id }, () => process(job), { fresh: true })
 */
export function withContext<T>(fields: object, run: () => T, options?: ContextOptions): T {
  return runIn(innerContext(fields, readContextOptions("withContext", options)), run);
}
