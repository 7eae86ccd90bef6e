import { hash } from "../../../operators/keys/hash.js";
import { builtin } from "../../../src/runtime/builtin.js";
import { errorCode } from "../../../src/runtime/error-code.js";

let self: string | undefined;

/** Names this thread among all that may share a folder: host, process and thread. */
export function thisOwner(): string {
  return (self ??= `${hash(builtin("os")!.hostname())}-${process.pid}-${builtin("worker_threads")!.threadId}`);
}

/** Whether an owner's process has surely ended. Of one on another host, nothing can be known. */
export function hasEnded(owner: string): boolean {
  const [host, pid] = owner.split("-");
  if (host !== thisOwner().split("-")[0] || !(Number(pid) > 0)) return false;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return errorCode(error) === "ESRCH";
  }
}
