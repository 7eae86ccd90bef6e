import { builtin, nodeProcess } from "../../src/runtime/builtin.js";

/** The URLs to which sinks are posting now, with how many are doing so. */
const targets = new Map<string, number>();

interface SentHeaders {
  readonly request: { readonly method: string; readonly origin: string; readonly path: string };
  readonly socket: { unref?(): void };
}

let isSubscribed = false;

function onHeadersSent(message: unknown): void {
  const { request, socket } = message as SentHeaders;
  if (request.method === "POST" && targets.has(`${request.origin}${request.path}`)) socket.unref?.();
}

/**
 * Keeps a request to a URL from holding the process open, until the returned function is called. The end of a program
 * is only noticed when nothing holds it open, and has a deadline of its own. Node's `fetch` has no option for this, but
 * announces each request's socket, and takes hold of the socket again for its next request.
 */
export function unrefRequestsTo({ origin, pathname, search }: URL): () => void {
  if (!nodeProcess) return () => {};
  if (!isSubscribed) builtin("diagnostics_channel")?.subscribe("undici:client:sendHeaders", onHeadersSent);
  isSubscribed = true;
  const target = origin + pathname + search;
  targets.set(target, (targets.get(target) ?? 0) + 1);
  return () => {
    const count = targets.get(target)! - 1;
    if (count > 0) targets.set(target, count);
    else targets.delete(target);
  };
}
