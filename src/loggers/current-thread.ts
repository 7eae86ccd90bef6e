import type { Thread } from "../events/log-event.js";
import { builtin } from "../runtime/builtin.js";

/** This worker thread, or `undefined` on the main one. Node tells a thread its own name from version 22.20. */
export const currentThread: Thread | undefined = (() => {
  const threads: { isMainThread: boolean; threadId: number; threadName?: string } | undefined =
    builtin("worker_threads");
  if (!threads || threads.isMainThread) return undefined;
  return threads.threadName ? { id: threads.threadId, name: threads.threadName } : { id: threads.threadId };
})();
