import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

/** The page may load and ask nothing but its own server, and may never turn a text into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

export const PRIVATE_HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

/** Why a request gets nothing, if it does. Another Host is how a site reaches a local port by rebinding its own name. */
export function refusalOf({ headers, socket, url = "" }: IncomingMessage, token: string): string | undefined {
  const { host } = new URL(`http://127.0.0.1:${socket.localPort}`);
  if (headers.host !== host) return `This log is served only as ${host}.`;
  if (headers.origin !== undefined && headers.origin !== `http://${host}`) return "Other sites may not read this log.";
  const [given, wanted] = [Buffer.from(`${url}/`.slice(0, token.length + 2)), Buffer.from(`/${token}/`)];
  const hasToken = given.length === wanted.length && timingSafeEqual(given, wanted);
  return hasToken ? undefined : "Open the whole address that rxlog view has printed.";
}
